//! The tensors that the benchmark works on.

use rand::prelude::*;
use tenuis::ndarray::{Array1, Array2};
use tenuis::prelude::*;
use tenuis::{Result, load_npz};

/// The columns of each dense factor.
pub const RANK: usize = 16;

/// A tensor and the other operands that rows need with it.
pub struct Inputs {
    pub x: Coo<f64>,
    seed: u64,
    skews: Vec<f64>,
}

impl Inputs {
    /// The tensor called `name`, with its entries multiplied by `scale` if it is synthetic.
    ///
    /// `skewed` and `wide` have the axis lengths of FROSTT's nell-2 and delicious-4d.
    pub fn new(name: &str, seed: u64, scale: f64) -> Result<Self> {
        let (shape, draws, skews): (&[usize], f64, &[f64]) = match name {
            "skewed" => (&[12092, 9184, 28818], 5e6 * scale, &[6.0, 6.0, 2.0]),
            "uniform" => (&[2000, 3000, 4000], 5e6 * scale, &[1.0; 3]),
            "heavy" => {
                // One slice of the first axis holds half of the entries.
                let (shape, mut rng) = ([2000, 3000, 4000], SmallRng::seed_from_u64(seed));
                let mut coords = draw(&shape, &[1.0; 3], (5e6 * scale) as usize, &mut rng);
                coords[0].iter_mut().step_by(2).for_each(|slice| *slice = 700);
                let x = with_random_values(&shape, &coords, &mut rng)?;
                return Ok(Self { x, seed, skews: vec![1.0; 3] });
            }
            "wide" => (&[532924, 17262471, 2480308, 1443], 2e6 * scale, &[3.0, 2.0, 4.0, 1.0]),
            "matrix" => {
                let (rows, mut rng) = ((5e5 * scale) as usize, SmallRng::seed_from_u64(seed));
                let mut coords = draw(&[rows; 2], &[1.0; 2], 10 * rows, &mut rng);
                coords[0] = (0..10 * rows).map(|i| i / 10).collect();
                let x = with_random_values(&[rows; 2], &coords, &mut rng)?;
                return Ok(Self { x, seed, skews: vec![1.0; 2] });
            }
            "tiny" => (&[20, 30, 40], 100.0, &[1.0; 3]),
            "flights" => {
                let x = load_npz(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/flights.npz"))?;
                return Ok(Self { x, seed, skews: vec![1.0; 5] });
            }
            _ => panic!("there is no tensor called {name}"),
        };
        let mut rng = SmallRng::seed_from_u64(seed);
        let x = with_random_values(shape, &draw(shape, skews, draws as usize, &mut rng), &mut rng)?;
        Ok(Self { x, seed, skews: skews.to_vec() })
    }

    /// Each operand has a stream of its own, so that it does not depend on which others are made.
    fn rng(&self, stream: u64) -> SmallRng {
        SmallRng::seed_from_u64(self.seed ^ (stream << 32))
    }

    fn last_length(&self) -> usize {
        self.x.shape()[self.x.ndim() - 1]
    }

    /// The coordinates of the given entries, a vector for each axis.
    pub fn coords_of(&self, entries: &[usize]) -> Result<Vec<Vec<usize>>> {
        let pick = |all: Vec<usize>| entries.iter().map(|&entry| all[entry]).collect();
        (0..self.x.ndim()).map(|axis| self.x.coords(axis).map(pick)).collect()
    }

    fn sample(&self, share: f64, rng: &mut SmallRng) -> Result<Vec<Vec<usize>>> {
        self.coords_of(&(0..self.x.nnz()).filter(|_| rng.random_bool(share)).collect::<Vec<_>>())
    }

    /// The entries of `x` in a random order.
    pub fn shuffle(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.x.nnz()).collect();
        order.shuffle(&mut self.rng(1));
        order
    }

    /// A tensor like `x` that shares about half of its positions.
    pub fn y(&self) -> Result<Coo<f64>> {
        let rng = &mut self.rng(2);
        let mut coords = self.sample(0.5, rng)?;
        for (axis, fresh) in
            coords.iter_mut().zip(draw(self.x.shape(), &self.skews, self.x.nnz() / 2, rng))
        {
            axis.extend(fresh);
        }
        with_random_values(self.x.shape(), &coords, rng)
    }

    /// A tensor like `x` with about 100 of its positions.
    pub fn few(&self) -> Result<Coo<f64>> {
        let rng = &mut self.rng(6);
        with_random_values(self.x.shape(), &self.sample(100.0 / self.x.nnz() as f64, rng)?, rng)
    }

    /// A tensor with axis 1 of length 1, that meets a sample of 2% of the entries of `x`.
    pub fn slab(&self) -> Result<Coo<f64>> {
        let rng = &mut self.rng(3);
        let (mut shape, mut coords) = (self.x.shape().to_vec(), self.sample(0.02, rng)?);
        shape[1] = 1;
        coords[1].fill(0);
        with_random_values(&shape, &coords, rng)
    }

    /// A dense vector along the last axis.
    pub fn vector(&self) -> Array1<f64> {
        self.factors().remove(self.x.ndim() - 1).column(0).to_owned()
    }

    /// A dense matrix of [`RANK`] columns for each axis.
    pub fn factors(&self) -> Vec<Array2<f64>> {
        let rng = &mut self.rng(4);
        let factor =
            |&rows| Array2::from_shape_simple_fn((rows, RANK), || rng.random::<f64>() + 0.5);
        self.x.shape().iter().map(factor).collect()
    }

    /// A matrix from the last axis to 1000 columns, with two entries in each row.
    pub fn matrix(&self) -> Result<Coo<f64>> {
        let rng = &mut self.rng(5);
        let rows: Vec<usize> = (0..2 * self.last_length()).map(|i| i / 2).collect();
        let columns = rows.iter().map(|_| rng.random_range(0..1000)).collect();
        with_random_values(&[self.last_length(), 1000], &[rows, columns], rng)
    }
}

/// Random coordinates. A skew above 1 gives heavy-tailed slice sizes, scattered over the axis.
fn draw(shape: &[usize], skews: &[f64], count: usize, rng: &mut SmallRng) -> Vec<Vec<usize>> {
    let axis = |(&length, &skew): (&usize, &f64)| {
        let mut slices: Vec<usize> = (0..length).collect();
        slices.shuffle(rng);
        (0..count)
            .map(|_| slices[(rng.random::<f64>().powf(skew) * length as f64) as usize])
            .collect()
    };
    shape.iter().zip(skews).map(axis).collect()
}

/// A value from 0.5 to 1.5 at each distinct position.
fn with_random_values(
    shape: &[usize],
    coords: &[Vec<usize>],
    rng: &mut SmallRng,
) -> Result<Coo<f64>> {
    let pattern = Coo::from_coords(shape, coords, &vec![true; coords[0].len()])?;
    let coords = (0..shape.len()).map(|axis| pattern.coords(axis)).collect::<Result<Vec<_>>>()?;
    let values: Vec<f64> = (0..pattern.nnz()).map(|_| rng.random::<f64>() + 0.5).collect();
    Coo::from_coords(shape, &coords, &values)
}
