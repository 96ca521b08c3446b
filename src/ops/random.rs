//! Random tensors.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::Coo;
use crate::kernel::combine::broadcast::overlay;
use crate::kernel::keys::pack;
use crate::kernel::runtime::memory;
use crate::kernel::{Entries, Keys};
use crate::shape::{self, Count};

/// How many entries a [`random`] tensor has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// Exactly this many.
    Count(usize),
    /// This share of the positions, from 0 to 1, rounded to the nearest count.
    Density(f64),
}

/// A tensor with entries at distinct positions that are drawn evenly, and a zero fill.
///
/// `value` is called for each entry, in row-major order, with a number drawn evenly from [0, 1). The
/// same seed gives the same tensor.
///
/// **Cost:** a sort of the entries drawn.
///
/// ```
/// # use tenuis::{prelude::*, Amount};
/// let x = tenuis::random(&[1 << 40; 3], Amount::Count(100), 7, |u| u + 1.0)?;
/// assert_eq!(x.nnz(), 100);
/// assert_eq!(tenuis::random(&[10, 10], Amount::Density(0.25), 7, |_| true)?.nnz(), 25);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The shape is one that [`Coo::new`] refuses, the amount is more than its positions, or the entries
/// do not fit in memory.
pub fn random<T: Element>(
    shape: &[usize],
    amount: Amount,
    seed: u64,
    mut value: impl FnMut(f64) -> T,
) -> Result<Coo<T>> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let keys = positions(shape, amount, &mut rng)?;
    let mut values = memory::try_zeroed(keys.len(), "the random tensor")?;
    values.fill_with(|| value(rng.random()));
    Ok(Coo::from_entries(Entries::new(keys, values), T::default()))
}

fn positions(shape: &[usize], amount: Amount, rng: &mut Xoshiro256PlusPlus) -> Result<Keys> {
    memory::checked(|| {
        shape::check_shape(shape)?;
        let size = Count::of(shape);
        let count = match amount {
            Amount::Count(count) => count as f64,
            Amount::Density(density) => {
                ensure!(
                    (0.0..=1.0).contains(&density),
                    Value,
                    "a density is from 0 to 1, not {density}"
                );
                if density == 0.0 { 0.0 } else { (density * size.approximate()).round() }
            }
        };
        ensure!(
            count <= size.approximate(),
            Value,
            "cannot place {count} entries in {size} positions"
        );
        memory::ensure_room(count, 8 * (shape.len() + 4), "the random tensor")?;
        let count = count as usize;

        if let Some(size) = shape::size(shape).filter(|&size| size / 4 <= count) {
            // Knuth's selection sampling: most draws would otherwise hit a position twice.
            let mut chosen = Vec::with_capacity(count);
            for index in 0..size {
                if rng.random_range(0..size - index) < count - chosen.len() {
                    chosen.push(index as u64);
                }
            }
            return Ok(Keys::from_flat(shape, chosen));
        }
        let mut chosen = Entries::<bool>::empty(shape);
        while chosen.len() < count {
            let missing = count - chosen.len();
            let coords: Vec<Vec<usize>> = shape
                .iter()
                .map(|&length| (0..missing).map(|_| rng.random_range(0..length)).collect())
                .collect();
            let keys =
                pack::pack(shape, &coords.iter().map(Vec::as_slice).collect::<Vec<_>>(), missing)?;
            chosen = overlay(chosen, Entries::new(keys, vec![true; missing]).canonical());
        }
        Ok(chosen.keys)
    })
}
