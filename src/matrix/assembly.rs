//! Refilling a matrix whose positions stay the same.

use std::fmt;
use std::sync::Arc;

use super::{OwnedMatrix, Triangle, Triplets};
use crate::element::{Scalar, Total};
use crate::error::{Result, ensure, error};
use crate::format::{Coo, Csr};
use crate::kernel::Entries;
use crate::kernel::combine::map;
use crate::kernel::keys::pack;
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel;

/// A matrix that remembers where each of its [`Triplets`] went, so that a loop which pushes the
/// same positions again only has to sum the values.
///
/// ```
/// # use tenuis::{prelude::*, Assembly, Triplets};
/// let mut triplets = Triplets::new([2, 2])?;
/// for (row, column) in [(1, 0), (0, 0), (1, 0)] {
///     triplets.push(row, column, 1.0)?;
/// }
/// let mut assembly = Assembly::<Csc<f64>>::new(&triplets)?;
/// assert_eq!(assembly.matrix().values(), [1.0, 2.0]);
/// assert_eq!(assembly.refill_values(&[10.0, 5.0, 1.0])?.values(), [5.0, 11.0]);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone)]
pub struct Assembly<M> {
    matrix: M,
    /// What was pushed, to check later lists against.
    layout: ([usize; 2], Option<Triangle>),
    coords: [Vec<usize>; 2],
    /// The triplets in the order of the matrix's entries, and where those of each entry start.
    sources: Vec<usize>,
    starts: Vec<usize>,
}

impl<M: OwnedMatrix> Assembly<M> {
    /// Sorts the triplets once, and makes their matrix. Every position pushed is stored, even if
    /// its values sum to zero.
    ///
    /// # Errors
    /// As for [`Csr::from_triplets`].
    pub fn new(triplets: &Triplets<M::Value>) -> Result<Self> {
        memory::checked(|| {
            let plain = || (triplets.coords.clone(), map::tabulate(triplets.len(), |i| i));
            let (coords, sources) = triplets.mirrored().unwrap_or_else(plain);
            let axes = [M::MAJOR, 1 - M::MAJOR];
            let keys = pack::pack(
                &axes.map(|axis| triplets.shape[axis]),
                &axes.map(|axis| &coords[axis][..]),
                sources.len(),
            )?;
            let Entries { keys, values: sources } = Entries::sorting(&keys, &sources);
            let firsts = keys.run_starts(2);
            let pattern =
                Entries::new(keys.filter(&firsts), vec![M::Value::default(); firsts.count()]);
            let mut assembly = Self {
                matrix: M::owning(
                    Csr::from_coo(&Coo::from_entries(pattern, Default::default()))?.matrix,
                ),
                layout: (triplets.shape, triplets.triangle),
                coords: triplets.coords.clone(),
                starts: firsts.iter().chain([sources.len()]).collect(),
                sources: Arc::unwrap_or_clone(sources),
            };
            assembly.refill_values(&triplets.values)?;
            Ok(assembly)
        })
    }

    /// The matrix as it was last filled.
    pub fn matrix(&self) -> &M {
        &self.matrix
    }

    /// The matrix, without what was remembered.
    pub fn into_matrix(self) -> M {
        self.matrix
    }

    /// Replaces the values with those of `triplets`.
    ///
    /// # Errors
    /// They do not have the positions of the first list, in its order.
    pub fn refill(&mut self, triplets: &Triplets<M::Value>) -> Result<&M> {
        let layout = (triplets.shape, triplets.triangle);
        ensure!(
            layout == self.layout,
            Shape,
            "the triplets have the shape and triangle {layout:?}, not {:?}",
            self.layout
        );
        if triplets.coords != self.coords {
            let at = |coords: &[Vec<usize>; 2], i: usize| (coords[0][i], coords[1][i]);
            let len = triplets.len().min(self.coords[0].len());
            if let Some(i) = (0..len).find(|&i| at(&triplets.coords, i) != at(&self.coords, i)) {
                return Err(error!(
                    Structure,
                    "triplet {i} is at {:?}, but was at {:?}",
                    at(&triplets.coords, i),
                    at(&self.coords, i)
                ));
            }
        }
        self.refill_values(&triplets.values)
    }

    /// Replaces the values with one for each triplet of the first list, in its order.
    ///
    /// # Errors
    /// There is another number of them.
    pub fn refill_values(&mut self, values: &[M::Value]) -> Result<&M> {
        let count = self.coords[0].len();
        ensure!(
            values.len() == count,
            Shape,
            "there are {} values for {count} triplets",
            values.len()
        );
        let (sources, starts) = (&self.sources, &self.starts);
        parallel::fill(self.matrix.stored_values(), &|first, sums| {
            for (sum, ends) in sums.iter_mut().zip(starts[first..].windows(2)) {
                let terms =
                    sources[ends[0]..ends[1]].iter().map(|&source| values[source].widened());
                *sum = terms.fold(Total::default(), Total::add).value().cast_to();
            }
        });
        Ok(&self.matrix)
    }
}

impl<M: fmt::Debug> fmt::Debug for Assembly<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Assembly").field("matrix", &self.matrix).finish_non_exhaustive()
    }
}
