//! Random tensors beside the dense arrays that they stand for.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::prelude::{RngExt, SeedableRng, SliceRandom, SmallRng};
use tenuis::ndarray::{ArrayD, Dimension, IxDyn};
use tenuis::prelude::*;
use tenuis::{ErrorKind, Result};

/// The same cases on every run.
pub fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(20_130_101);
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Default::default()
    }
}

pub fn rng(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

/// Ranks 0 to 5 with lengths 0 to 5, and now and then a shape large enough for the parallel paths.
pub fn shapes() -> impl Strategy<Value = Vec<usize>> {
    prop_oneof![24 => small_shapes(), 1 => large_shapes()]
}

pub fn small_shapes() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(prop_oneof![1 => Just(0usize), 24 => 1..=5usize], 0..=5)
}

pub fn large_shapes() -> impl Strategy<Value = Vec<usize>> {
    let shapes = [
        &[200_000][..],
        &[2, 100_003],
        &[450, 500],
        &[61, 64, 65],
        &[3, 300, 1, 250],
        &[9, 10, 11, 12, 17],
    ];
    prop::sample::select(shapes.map(<[usize]>::to_vec).to_vec()).prop_shuffle()
}

/// A dense array, and which of its positions a sparse tensor is to store.
#[derive(Clone)]
pub struct Case<T> {
    pub dense: ArrayD<T>,
    pub stored: ArrayD<bool>,
    pub fill: T,
    seed: u64,
}

/// The values of integer cases: few, so that sums cancel and stored values equal the fill.
pub const INTEGERS: &[i64] = &[-2, -1, 0, 1, 2, 3, i64::MAX];
/// Floats whose sums and products are exact.
pub const EXACT: &[f64] = &[-2.0, -1.0, -0.5, 0.0, 1.0, 1.5, 3.0];
pub const SPECIAL: &[f64] =
    &[-1.0, -0.0, 0.0, 2.0, 0.5, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];

impl<T: Element> Case<T> {
    /// The seed also picks the density: from no entries to all of them.
    pub fn new(shape: &[usize], values: &[T], fill: T, seed: u64) -> Self {
        let rng = &mut rng(seed);
        let density = [0.0, 0.01, 0.2, 0.5, 0.5, 0.9, 1.0][rng.random_range(0..7)];
        Self::with_density(shape, values, fill, density, seed)
    }

    pub fn with_density(shape: &[usize], values: &[T], fill: T, density: f64, seed: u64) -> Self {
        let rng = &mut rng(!seed);
        let stored = ArrayD::from_shape_simple_fn(shape, || rng.random_bool(density));
        let dense = stored
            .mapv(|stored| if stored { values[rng.random_range(0..values.len())] } else { fill });
        Self { dense, stored, fill, seed }
    }

    /// The stored entries in row-major order.
    pub fn entries(&self) -> Vec<(Vec<usize>, T)> {
        let stored = self.dense.indexed_iter().zip(&self.stored).filter(|(_, stored)| **stored);
        stored.map(|((index, &value), _)| (index.slice().to_vec(), value)).collect()
    }

    /// The tensor, built from shuffled coordinates.
    pub fn coo(&self) -> Coo<T> {
        self.build(self.dense.shape(), |_, i| i)
    }

    /// The tensor with every axis longer than 1 stretched, so that its keys need several words.
    pub fn wide(&self) -> Coo<T> {
        self.build(&stretched(self.dense.shape()), |length, i| i * stride(length))
    }

    fn build(&self, shape: &[usize], place: impl Fn(usize, usize) -> usize) -> Coo<T> {
        let mut entries = self.entries();
        entries.shuffle(&mut rng(self.seed));
        let axis = |axis: usize| {
            entries.iter().map(|(index, _)| place(self.dense.shape()[axis], index[axis])).collect()
        };
        let coords: Vec<Vec<usize>> = (0..shape.len()).map(axis).collect();
        let values: Vec<T> = entries.iter().map(|&(_, value)| value).collect();
        Coo::from_coords(shape, &coords, &values).unwrap().with_fill_value(self.fill)
    }

    /// The tensor in a format that the seed picks.
    pub fn any_format(&self) -> Format<T> {
        let (x, rng) = (self.coo(), &mut rng(self.seed ^ 1));
        let matrix = x.ndim() == 2 && self.fill == T::default();
        match rng.random_range(0..if matrix { 8 } else { 5 }) {
            0 | 1 => Format::Coo(x),
            2 | 3 => Format::Gcxs(Gcxs::from_coo(&x, subset(x.ndim(), self.seed)).unwrap()),
            4 => Format::Dok(Dok::from_coo(&x)),
            5 => Format::Csr(Csr::from_coo(&x).unwrap()),
            _ => Format::Csc(Csc::from_coo(&x).unwrap()),
        }
    }
}

pub enum Format<T> {
    Coo(Coo<T>),
    Gcxs(Gcxs<T>),
    Dok(Dok<T>),
    Csr(Csr<T>),
    Csc(Csc<T, u32>),
}

impl<T: Element> Format<T> {
    pub fn operand(&self) -> &dyn Operand<T> {
        each_format!(self, x => x)
    }
}

/// Evaluates `$body` with `$x` bound to the tensor, whatever its format.
macro_rules! each_format {
    ($format:expr, $x:ident => $body:expr) => {
        match $format {
            $crate::common::Format::Coo($x) => $body,
            $crate::common::Format::Gcxs($x) => $body,
            $crate::common::Format::Dok($x) => $body,
            $crate::common::Format::Csr($x) => $body,
            $crate::common::Format::Csc($x) => $body,
        }
    };
}
pub(crate) use each_format;

/// The distance between neighbours on a stretched axis. It gives axes of 24 to 62 bits, whose
/// coordinates vary in the high and the low ones.
fn stride(length: usize) -> usize {
    if length <= 1 {
        1
    } else {
        (1 << [40, 59, 33, 22, 44][length % 5].min(61 - length.ilog2())) + 1
    }
}

pub fn stretched(shape: &[usize]) -> Vec<usize> {
    shape.iter().map(|&length| length * stride(length)).collect()
}

/// Undoes the stretching of a result that should be the stretched form of an array of `shape`.
pub fn narrowed<T: Element>(x: &Coo<T>, shape: &[usize]) -> Coo<T> {
    assert_eq!(x.shape(), stretched(shape));
    assert_canonical(x);
    let axis = |axis: usize| {
        let (coords, stride) = (x.coords(axis).unwrap(), stride(shape[axis]));
        assert!(
            coords.iter().all(|i| i % stride == 0),
            "an entry lies between the stretched positions"
        );
        coords.iter().map(|i| i / stride).collect()
    };
    let coords: Vec<Vec<usize>> = (0..shape.len()).map(axis).collect();
    Coo::from_coords(shape, &coords, x.values()).unwrap().with_fill_value(x.fill_value())
}

pub fn permutation(rank: usize, seed: u64) -> Vec<usize> {
    let mut axes: Vec<usize> = (0..rank).collect();
    axes.shuffle(&mut rng(seed ^ 2));
    axes
}

/// Some of the axes, in any order.
pub fn subset(rank: usize, seed: u64) -> Vec<usize> {
    permutation(rank, seed)[..rng(seed ^ 3).random_range(0..=rank)].to_vec()
}

pub fn others(rank: usize, axes: &[usize]) -> Vec<usize> {
    (0..rank).filter(|axis| !axes.contains(axis)).collect()
}

pub fn pick(list: &[usize], axes: &[usize]) -> Vec<usize> {
    axes.iter().map(|&axis| list[axis]).collect()
}

/// `dense` with the `rows` axes flattened into rows and the `columns` axes into columns.
pub fn matricize<T: Clone>(dense: &ArrayD<T>, rows: &[usize], columns: &[usize]) -> ArrayD<T> {
    let size = |axes| pick(dense.shape(), axes).iter().product::<usize>();
    let items = dense.view().permuted_axes([rows, columns].concat()).iter().cloned().collect();
    ArrayD::from_shape_vec(IxDyn(&[size(rows), size(columns)]), items).unwrap()
}

/// Equality under which NaN equals NaN.
#[allow(clippy::eq_op)]
pub fn same<T: PartialEq>(a: T, b: T) -> bool {
    a == b || (a != a && b != b)
}

#[track_caller]
pub fn assert_same<T: Element>(actual: &ArrayD<T>, expected: &ArrayD<T>) {
    assert_eq!(actual.shape(), expected.shape());
    if let Some(i) = actual.iter().zip(expected).position(|(&a, &b)| !same(a, b)) {
        panic!("item {i} differs:\n{actual}\nexpected:\n{expected}");
    }
}

#[track_caller]
pub fn assert_canonical<T: Element>(x: &Coo<T>) {
    assert!(
        x.iter().map(|(position, _)| position).is_sorted_by(|a, b| a < b),
        "not canonical: {x}"
    );
}

/// Checks that `x` is canonical and stands for `expected`, without trusting `to_dense`.
#[track_caller]
pub fn assert_means<T: Element>(x: &Coo<T>, expected: &ArrayD<T>) {
    assert_canonical(x);
    let mut dense = ArrayD::from_elem(x.shape(), x.fill_value());
    x.iter().for_each(|(position, value)| dense[&position[..]] = value);
    assert_same(&dense, expected);
}

/// As [`assert_means`], for a result that must not store its fill value.
#[track_caller]
pub fn assert_computed<T: Element>(x: &Coo<T>, expected: &ArrayD<T>) {
    assert_means(x, expected);
    assert!(!x.values().iter().any(|&value| same(value, x.fill_value())), "stores its fill: {x}");
}

/// Checks that a call failed with `kind` and a message that contains each of `phrases`.
#[track_caller]
pub fn assert_fails<T: std::fmt::Debug>(result: Result<T>, kind: ErrorKind, phrases: &[&str]) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    for phrase in phrases {
        assert!(error.to_string().contains(phrase), "{phrase:?} is not in: {error}");
    }
}

/// Runs `work` on 1, 2 and 7 threads and checks that it gives the same each time.
#[track_caller]
pub fn assert_reproducible<R: PartialEq + std::fmt::Debug + Send>(work: impl Fn() -> R + Sync) {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(&work)
    };
    let first = on(1);
    assert!(on(2) == first && on(7) == first, "the result depends on the number of threads");
    // With `#`, ndarray shows every item.
    record(|| format!("{first:#?}"));
}

/// Adds a digest of `result` to this test's file in the folder `TENUIS_DIGESTS`, if that is set.
/// `.ci/instruction-sets` compares the folders of runs with different vector instructions.
pub fn record<H: Hash>(result: impl FnOnce() -> H) {
    if let Some(folder) = std::env::var_os("TENUIS_DIGESTS") {
        let path = std::path::Path::new(&folder).join(std::thread::current().name().unwrap());
        let mut file = std::fs::File::options().create(true).append(true).open(path).unwrap();
        writeln!(file, "{}", BuildHasherDefault::<DefaultHasher>::new().hash_one(result()))
            .unwrap();
    }
}

/// Every bit of a tensor.
pub fn bits(x: &Coo<f64>) -> (Vec<Vec<usize>>, Vec<u64>) {
    let coords = (0..x.ndim()).map(|axis| x.coords(axis).unwrap()).collect();
    (coords, x.values().iter().chain([&x.fill_value()]).map(|value| value.to_bits()).collect())
}

/// `count` random entries with values of many magnitudes. A skew above 1 crowds the low positions.
pub fn scattered(shape: &[usize], count: usize, skew: f64, seed: u64) -> Coo<f64> {
    let rng = &mut rng(seed);
    let mut axis = |&length: &usize| {
        (0..count)
            .map(|_| ((rng.random::<f64>().powf(skew) * length as f64) as usize).min(length - 1))
            .collect()
    };
    let coords: Vec<Vec<usize>> = shape.iter().map(&mut axis).collect();
    let values: Vec<f64> = (0..count)
        .map(|_| rng.random_range(-1.0..1.0) * 2f64.powi(rng.random_range(-40..40)))
        .collect();
    Coo::from_coords(shape, &coords, &values).unwrap()
}
