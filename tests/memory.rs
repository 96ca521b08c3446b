//! Memory follows the entries, as a counting allocator sees it.

use std::sync::Mutex;

use peak_alloc::PeakAlloc;
use tenuis::ndarray::{Array2, array};
use tenuis::prelude::*;
use tenuis::*;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

/// The allocator counts for the whole process, so tests take turns.
static TURN: Mutex<()> = Mutex::new(());

/// The result of `work`, and the most bytes that it had allocated at once.
fn measured<R>(work: impl FnOnce() -> R) -> (R, usize) {
    ALLOCATOR.reset_peak_usage();
    let before = ALLOCATOR.current_usage();
    (work(), ALLOCATOR.peak_usage().saturating_sub(before))
}

fn sparse(shape: &[usize], entries: usize, seed: u64) -> Coo<f64> {
    random(shape, Amount::Count(entries), seed, |u| 4.0 * u - 2.0).unwrap()
}

#[test]
fn every_function_takes_memory_in_proportion_to_the_entries() {
    const N: usize = 1_000_000;
    // Less than a byte for each position of one axis.
    const LIMIT: usize = 900_000;
    let _turn = TURN.lock();
    let shape = [N; 4];
    let (x, y) = (&sparse(&shape, 1000, 1), &sparse(&shape, 1000, 2));
    let (n, m) = (&map(x, |v| (v * 9.0) as i64), &map(y, |v| (v.abs() * 9.0) as i64));
    let (mask, vector, matrix) =
        (&greater(x, &0.0).unwrap(), &sparse(&[N], 1000, 3), &sparse(&[N, N], 1000, 4));
    let (few, picks) = (&sparse(&[N, N], 3, 5), &argmax(x, Axes::from(1).keepdims()).unwrap());
    // Each entry is followed by its opposite, so the running sums are as sparse.
    let steps = &diff(x, 3, 1).unwrap();
    let columns = unfold_compact(&slice(x, s![..1000, .., .., ..]).unwrap(), 0).unwrap();

    macro_rules! check {
        ($($call:expr),+ $(,)?) => {$(
            let (_result, peak) = measured(|| $call);
            assert!(peak < LIMIT, "{} took {peak} bytes", stringify!($call));
        )+};
    }
    macro_rules! check_ok {
        ($($call:expr),+ $(,)?) => { check!($($call.unwrap()),+) };
    }
    macro_rules! each {
        ($check:ident $arguments:tt: $($f:ident)+) => { $check!($($f $arguments),+) };
    }
    each!(check (x): abs acos acosh asin asinh atan atanh ceil conj cos cosh exp expm1 floor imag isfinite isinf
        isnan isneginf isposinf log log10 log1p log2 logical_not negative positive real reciprocal round sign
        signbit sin sinh sqrt square tan tanh trunc zeros_like ones_like eliminate_zeros norm unique_values
        unique_inverse);
    each!(check_ok (x, y): add atan2 copysign divide equal floor_divide greater greater_equal hypot less
        less_equal logaddexp logical_and logical_or logical_xor maximum minimum multiply nextafter not_equal
        pow remainder subtract matmul);
    each!(check_ok (n, m): bitwise_and bitwise_or bitwise_xor bitwise_left_shift bitwise_right_shift);
    each!(check_ok (x, 1): sum mean prod min max any all count_nonzero argmin argmax nansum nanprod nanmean
        nanmin nanmax median nanmedian cumulative_prod flip expand_dims diagonalize tril triu axis_iter);
    each!(check_ok (x, ..): sum mean prod min max any all count_nonzero squeeze flip);
    each!(check_ok (x): matrix_transpose nonzero argwhere unique_counts unique_all);
    check!(
        bitwise_invert(n),
        astype::<f32, _>(x),
        map(x, |v| v + 1.0),
        full_like(x, 2.0),
        prune(x, 1.0),
        isin(x, y),
        x + y,
        x * 2.0,
        -x,
        Dok::from_coo(x),
        x == y,
        x.to_string(),
    );
    check_ok!(
        zeros::<f64>(&shape),
        ones::<f64>(&shape),
        full(&shape, 2.0),
        eye::<f64>(N, N, 999_000),
        random(&shape, Amount::Density(1e-21), 1, |u| u),
        elemwise(x, n, |v, k| v * k as f64),
        elemwise_signed(x, n, |v, k| v * k as f64),
        multiply(x, vector),
        clip(x, &-1.0, &1.0),
        select(mask, x, y),
        interp(x, &[0.0, 1.0], &[5.0, 6.0]),
        var(x, 1, 1.0),
        std(x, .., 0.0),
        nanvar(x, 1, 1.0),
        nanstd(x, .., 0.0),
        quantile(x, .., 1.0),
        nanquantile(x, 0, 0.9),
        reduce(x, 2, f64::max),
        nanreduce(x, 2, |a, b| a + b),
        cumulative_sum(steps, 3),
        diff(x, 0, 2),
        vector_norm(x, [0, 3], 3.0),
        matrix_norm(x, MatrixNorm::One),
        trace(x, 0, [0, 2]),
        reshape(x, [N * N, N * N]),
        permute_dims(x, [3, 1, 0, 2]),
        moveaxis(x, 0, -1),
        broadcast_to(x, &[2, N, N, N, N]),
        broadcast_arrays(&[x, y]),
        concat(&[x, y], 2),
        stack(&[x, y], 1),
        roll(x, [5], ..),
        repeat(x, &[2], 1),
        tile(x, &[2, 1]),
        pad(x, &[(N, N)]),
        diagonal(x, 1, [0, 1]),
        unstack(&reshape(x, [10, N / 10, N, N, N]).unwrap(), 0),
        slice(x, s![5.., ..;-3, NewAxis, 7, ..]),
        take(x, [5, -1], 2),
        take_along_axis(x, picks, 1),
        take_along_axis(x, &array![[[[3, 4]]]], 3),
        gather(x, &[[1]; 4]),
        boolean_mask(x, mask),
        boolean_mask(x, &isnan(matrix)),
        sort(x, 1, SortOrder::Descending),
        searchsorted(&sort(vector, 0, SortOrder::Ascending).unwrap(), x, Side::Left),
        tensordot(x, y, 2),
        dot(x, matrix),
        vecdot(x, x, 1),
        outer(vector, few),
        kron(x, few),
        khatri_rao(&[matrix, matrix]),
        ttm(x, matrix, 1),
        ttv(x, vector, 2),
        einsum("ijkl,ijkm,mn->ln", &[x, x, matrix]),
        fold(&reshape(x, [N, N * N * N]).unwrap(), &shape, 0),
        fold_compact(&columns.0, &columns.1, &[1000, N, N, N], 0),
    );
}

#[test]
fn fused_products_allocate_little_beyond_their_output() {
    let _turn = TURN.lock();
    let x = sparse(&[1000, 1200, 1400], 1_000_000, 1);
    let [a, b, c] = [1000, 1200, 1400].map(|rows| Array2::from_elem((rows, 16), 0.5));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    // The tensor takes 16 MB, and its product with one factor would take 200 MB.
    let products =
        [("ijk,jr,kr->ir", &b, &c), ("ijk,ir,jr->kr", &a, &b), ("ijk,jr,ks->irs", &b, &c)];
    for (subscripts, first, second) in products {
        let (result, peak) =
            measured(|| pool.install(|| einsum_dense(subscripts, &[&x, first, second]).unwrap()));
        assert!(peak < 8 * result.len() + 2_000_000, "{subscripts} took {peak} bytes");
    }
    let (sampled, peak) =
        measured(|| pool.install(|| einsum("ijk,ir,jr->ijk", &[&x, &a, &b]).unwrap()));
    assert!(peak < 2 * sampled.nbytes(), "a sampled product took {peak} bytes");
}

#[test]
fn a_header_that_claims_much_allocates_little() {
    let _turn = TURN.lock();
    let npy = "{'descr': '<f8', 'fortran_order': False, 'shape': (9000000000,), }";
    let files = [
        [b"\x93NUMPY\x01\x00", &[npy.len() as u8, 0][..], npy.as_bytes()].concat(),
        b"%%MatrixMarket matrix coordinate real general\n9 9 9000000000\n1 1 1\n".into(),
        b"%%MatrixMarket matrix array real general\n90000 90000\n1\n".into(),
        b"3 9000000000\n9 9 9\n1 1 1 1\n".into(),
    ];
    for file in files {
        let (result, peak) = measured(|| LoadOptions::new().read_stream::<Coo<f64>>(&file[..]));
        assert!(
            result.unwrap_err().to_string().contains("cut off") && peak < 1_000_000,
            "it took {peak} bytes"
        );
    }
}

#[test]
fn mul_add_allocates_nothing() {
    let _turn = TURN.lock();
    let m = Csr::<f64, u32>::from_coo(&sparse(&[3000, 3000], 200_000, 1)).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for (width, op) in [
        (1, MatrixOp::Identity),
        (1, MatrixOp::Transpose),
        (5, MatrixOp::Identity),
        (5, MatrixOp::ConjugateTranspose),
    ] {
        let (x, mut y) = (Array2::ones((3000, width)), Array2::ones((width, 3000)).reversed_axes());
        let mut run =
            || pool.install(|| measured(|| m.mul_add(2.0, op, &x, 1.0, &mut y).unwrap()).1);
        // Idle threads, the harness's among them, allocate now and then.
        assert_eq!((0..5).map(|_| run()).min(), Some(0));
    }
}

#[test]
fn an_unfolding_times_its_transpose_allocates_nothing_for_each_column() {
    let _turn = TURN.lock();
    let x = sparse(&[100, 1_000_000, 1_000_000], 1000, 1);
    let m = unfold_csr(&x, 0).unwrap();
    let (gram, peak) = measured(|| m.dot(&m.t()).unwrap());
    let expected: f64 = x.values().iter().map(|value| value * value).sum();
    assert!(
        (gram.diagonal().sum() - expected).abs() < 1e-9 && peak < 1_000_000,
        "it took {peak} bytes"
    );
}

#[test]
fn a_chain_of_sparse_matrices_has_no_dense_intermediate() {
    const N: usize = 100_000;
    let _turn = TURN.lock();
    let chain = [1, 2, 3, 4, 5].map(|seed| abs(&sparse(&[N, N], 2 * N, seed)));
    let [a, b, c, d, e] = &chain;
    let (product, peak) = measured(|| einsum("ab,bc,cd,de,ef->af", &[a, b, c, d, e]).unwrap());
    assert!(product.nnz() > 20 * N && peak < 4 * product.nbytes(), "it took {peak} bytes");

    // The row sums of the product are the chain applied to a vector of ones.
    let expected = chain.iter().rev().fold(vec![1.0; N], |vector, matrix| {
        let mut next = vec![0.0; N];
        matrix.iter().for_each(|(at, value)| next[at[0]] += value * vector[at[1]]);
        next
    });
    let sums = sum(&product, 1).unwrap().to_dense().unwrap();
    assert!(
        sums.iter().zip(expected).all(|(sum, expected)| (sum - expected).abs() <= 1e-12 * expected)
    );
}

#[cfg(feature = "decompose")]
#[test]
fn tucker_of_a_large_tensor_takes_under_a_gigabyte() {
    let _turn = TURN.lock();
    let (model, peak) = measured(|| {
        let x = sparse(&[15_000, 15_000, 10_000], 1_500_000, 1);
        Tucker::new([16; 3]).max_iterations(1).decompose(&x).unwrap()
    });
    println!("peak {peak}");
    assert!(
        model.core().shape() == [16; 3] && model.fit() > 0.0 && peak < 1_000_000_000,
        "it took {peak} bytes"
    );
}

/// Node 0 joins all the others, which form a path.
fn wheel(nodes: usize) -> Coo<f64> {
    let edges = (1..nodes).map(|i| (0, i)).chain((2..nodes).map(|i| (i - 1, i)));
    let (rows, columns): (Vec<_>, Vec<_>) = edges.flat_map(|(i, j)| [(i, j), (j, i)]).unzip();
    Coo::from_coords(&[nodes, nodes], &[&rows, &columns], &vec![1.0; rows.len()]).unwrap()
}

#[test]
fn cycles_through_a_hub_take_the_memory_of_their_operands() {
    let _turn = TURN.lock();
    // The product of any two operands has 10^10 entries.
    let a = &wheel(100_000);
    let triangles = 6.0 * 99_998.0;
    for (subscripts, expected) in [
        ("ij,jk,ik->", triangles),
        ("ki,ij,kj->", triangles),
        ("ij,jk,ik->ki", triangles),
        ("ij,jk,ik->j", triangles),
        ("ij,jk,ik->kji", triangles),
        ("ij,ik,il,jk,jl,kl->", 0.0),
    ] {
        let operands = vec![a as &dyn Operand<f64>; subscripts.split(',').count()];
        let (result, peak) = measured(|| einsum(subscripts, &operands).unwrap());
        assert_eq!(result.values().iter().sum::<f64>(), expected, "{subscripts}");
        assert!(peak < 12 * a.nbytes(), "{subscripts} took {peak} bytes");
    }
}

#[test]
fn a_chain_avoids_its_hub_in_any_order_of_operands() {
    let _turn = TURN.lock();
    let n = 200_000;
    let matrix = |rows: Vec<usize>, columns: Vec<usize>| {
        Coo::from_coords(&[n, n], &[&rows, &columns], &vec![1.0; rows.len()]).unwrap()
    };
    let a = &matrix((0..n / 2).collect(), vec![0; n / 2]);
    let b = &matrix(vec![0; n / 2], (0..n / 2).collect());
    // The hub reaches two entries of this one.
    let c = &matrix((n / 2 - 2..n).collect(), (0..n / 2 + 2).collect());
    let transposed = [a, b, c].map(|it| matrix_transpose(it).unwrap());
    let [at, bt, ct] = transposed.each_ref();
    for (subscripts, [x, y, z]) in
        [("ij,jk,kl->il", [a, b, c]), ("kl,ij,jk->li", [c, a, b]), ("lk,kj,ji->li", [ct, bt, at])]
    {
        let (result, peak) = measured(|| einsum(subscripts, &[x, y, z]).unwrap());
        assert_eq!(result.nnz(), n);
        assert!(peak < 30_000_000, "{subscripts} took {peak} bytes");
    }
}

#[test]
fn intermediates_that_outgrow_the_result_are_made_in_slices() {
    let _turn = TURN.lock();
    // Each row of the square of this matrix is full, which makes 1.3 GB.
    let (n, a) = (9000.0, &wheel(9000));
    let (result, peak) = measured(|| einsum("ij,jk,kl,li->", &[a, a, a, a]).unwrap());
    // A closed walk of four steps goes round one of the n - 3 squares, or along one or two edges.
    let squared_degrees = (n - 1.0) * (n - 1.0) + 9.0 * (n - 3.0) + 2.0 * 4.0;
    assert_eq!(result.item().unwrap(), 8.0 * (n - 3.0) + 2.0 * squared_degrees - a.nnz() as f64);
    assert!(peak < 500_000_000, "it took {peak} bytes");
}

#[test]
fn a_small_request_decodes_little_of_a_large_matrix() {
    const N: usize = 50_000;
    let _turn = TURN.lock();
    // It takes 8 MB.
    let x = sparse(&[N, N], 500_000, 1);
    let (vector, few) = (&sparse(&[N], 20, 2), &sparse(&[N, N], 20, 3));
    let mask = &not_equal(few, &0.0).unwrap();
    macro_rules! check {
        ($matrix:expr) => {
            let m = &$matrix;
            check!(take(m, [7, 40_000, 7], 0), take(m, [7, 40_000], 1), slice(m, s![9, ..]),
                slice(m, s![.., 9]), slice(m, s![100..900, 5..50]), gather(m, &[[1, 2], [3, 4]]),
                boolean_mask(m, mask), tril(m, 900 - N as isize), trace(m, N as isize - 900, [0, 1]),
                take_along_axis(m, &array![[5], [9]], 0), matmul(vector, m), matmul(m, vector), matmul(few, m),
                Ok::<_, Error>(m.to_string()); $matrix);
        };
        ($($call:expr),+; $matrix:expr) => {$(
            let (_result, peak) = measured(|| $call.unwrap());
            assert!(peak < 1_000_000, "{} of {} took {peak} bytes", stringify!($call), stringify!($matrix));
        )+};
    }
    check!(x.clone());
    check!(Gcxs::from_coo(&x, 1).unwrap());
    check!(Dok::from_coo(&x));
    check!(Csr::<f64, u32>::from_coo(&x).unwrap());
    check!(Csc::<f64>::from_coo(&x).unwrap());

    let (mut dok, mut csr) = (Dok::from_coo(&x), Csr::<f64>::from_coo(&abs(&x)).unwrap());
    let short = Csr::<f64>::from_coo(&slice(&x, s![..5, ..]).unwrap()).unwrap();
    assert!(measured(|| short.dot(&csr).unwrap()).1 < 100_000);
    assert!(measured(|| (csr.row_range(5..N).unwrap(), sum(&csr, ..), csr == *few)).1 < 100_000);
    let (doubled, peak) = measured(|| &csr + &csr);
    assert!(
        peak < doubled.nbytes() + 1_000_000 * rayon::current_num_threads(),
        "a sum took {peak} bytes"
    );
    assert!(measured(|| dok += few).1 < 100_000 && measured(|| csr *= 2.0).1 < 200_000);
}
