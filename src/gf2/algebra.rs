//! Ranks, echelon forms, null spaces and products.

use ndarray::{Array1, ArrayRef1};

use super::eliminate::{self, Row, peeling_order};
use super::pattern::Pattern;
use crate::contract::linalg;
use crate::error::Result;
use crate::format::{Coo, Csr, SparseArray, check_matrix};
use crate::kernel::Ones;
use crate::kernel::runtime::{copy, memory, parallel};

/// The words of null vectors that are solved for together.
const WORDS: usize = 8;

/// The number of independent rows.
///
/// **Cost:** a sort of the entries, and then the cube of the rows that fill in, over a few hundred. Of a
/// random low-density code that is a few percent of them.
///
/// ```
/// # use tenuis::{gf2, ndarray::array, prelude::*};
/// let triangle = Coo::from_dense(&array![[1, 1, 0], [0, 1, 1], [1, 0, 1]]).astype::<bool>();
/// assert_eq!(gf2::rank(&triangle)?, 2);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// It is not a matrix with a fill value of `false`, or memory runs out.
pub fn rank(h: &impl SparseArray<bool>) -> Result<usize> {
    memory::checked(|| {
        let x = Pattern::new(h)?;
        let x = if x.count(0) > x.count(1) { x.transposed() } else { x };
        Ok(eliminate::echelon(&x, &peeling_order(&x))?.len())
    })
}

/// A basis of the rows in which each row's first one is right of that of the row above. It is not reduced.
///
/// **Cost:** as for [`rank`], but with the columns in their given order far more rows fill in, and the
/// result may be dense.
///
/// ```
/// # use tenuis::{gf2, ndarray::array, prelude::*};
/// let h = Coo::from_dense(&array![[0, 1, 1], [1, 1, 0], [1, 0, 1]]).astype::<bool>();
/// let leads: Vec<_> = gf2::echelon(&h)?.rows().map(|row| row.indices()[0]).collect();
/// assert_eq!(leads, [0, 1]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`rank`].
pub fn echelon(h: &impl SparseArray<bool>) -> Result<Csr<bool>> {
    memory::checked(|| echelon_of(&Pattern::new(h)?))
}

fn echelon_of(x: &Pattern) -> Result<Csr<bool>> {
    let rows = eliminate::echelon(x, &Vec::from_iter(0..x.count(1)))?;
    let mut indptr = vec![0];
    for row in &rows {
        let mut end = indptr[indptr.len() - 1];
        row.for_ones(|_| end += 1);
        indptr.push(end);
    }
    let mut indices = memory::try_zeroed(indptr[rows.len()], "the echelon form")?;
    let mut slots = indices.iter_mut();
    rows.iter()
        .for_each(|row| row.for_ones(|it| *slots.next().expect("it was counted") = x.names[1][it]));
    of_ones(x.shape[1], indptr, indices)
}

fn of_ones(columns: usize, indptr: Vec<usize>, indices: Vec<usize>) -> Result<Csr<bool>> {
    let mut ones = memory::zeroed(indices.len());
    ones.fill(true);
    Csr::from_parts([indptr.len() - 1, columns], indptr, indices, ones)
}

/// A basis of the vectors whose product with `h` is zero, a row each: a generator matrix of the code.
///
/// **Cost:** as for [`rank`], and then a pass over the echelon form for each 512 vectors. The basis of a
/// random code is dense.
///
/// ```
/// # use tenuis::{gf2, ndarray::array, prelude::*};
/// let repetition = Coo::from_dense(&array![[1, 1, 0], [0, 1, 1]]).astype::<bool>();
/// assert_eq!(gf2::nullspace(&repetition)?.indices(), [0, 1, 2]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`rank`].
pub fn nullspace(h: &impl SparseArray<bool>) -> Result<Csr<bool>> {
    memory::checked(|| nullspace_of(&Pattern::new(h)?))
}

fn nullspace_of(x: &Pattern) -> Result<Csr<bool>> {
    memory::ensure_room(x.shape[1] as f64, 32, "the null space")?;
    let places = peeling_order(x);
    let rows = eliminate::echelon(x, &places)?;
    let leads: Vec<usize> = rows.iter().flat_map(|row| row.lead(0)).collect();
    let free: Vec<usize> =
        (0..places.len()).filter(|it| leads.binary_search(it).is_err()).collect();
    let batches: Vec<_> = free.chunks(64 * WORDS).collect();
    let found = parallel::map(batches.len(), &|batch| {
        let values = substitute(&rows, &leads, batches[batch], places.len());
        // Visits each one's vector and column, by rising columns.
        let for_ones = |visit: &mut dyn FnMut(usize, usize)| {
            for (&name, &place) in x.names[1].iter().zip(&places) {
                for (i, &word) in values[place].iter().enumerate() {
                    Ones(word).for_each(|bit| visit(64 * i + bit, name));
                }
            }
        };
        let mut ends = vec![0; batches[batch].len()];
        for_ones(&mut |vector, _| ends[vector] += 1);
        let total = ends.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
        let mut indices = memory::zeroed::<usize>(total);
        for_ones(&mut |vector, column| {
            indices[ends[vector]] = column;
            ends[vector] += 1;
        });
        (ends, indices)
    });
    // A column with no ones is a vector by itself.
    let empty: Vec<usize> =
        (0..x.shape[1]).filter(|it| x.names[1].binary_search(it).is_err()).collect();
    let mut indptr = vec![0];
    for ends in found.iter().map(|it| &it.0).chain([&Vec::from_iter(1..=empty.len())]) {
        let start = indptr[indptr.len() - 1];
        indptr.extend(ends.iter().map(|end| start + end));
    }
    let parts: Vec<&[usize]> = found.iter().map(|it| &it.1[..]).chain([&empty[..]]).collect();
    of_ones(x.shape[1], indptr, copy::concat(&parts))
}

/// For each column, its bit in the null vector of each of some `free` columns.
fn substitute(rows: &[Row], leads: &[usize], free: &[usize], width: usize) -> Vec<[u64; WORDS]> {
    let mut values = memory::zeroed::<[u64; WORDS]>(width);
    free.iter().enumerate().for_each(|(i, &column)| values[column][i / 64] = 1 << (i % 64));
    for (row, &lead) in rows.iter().zip(leads).rev() {
        let mut sum = [0; WORDS];
        row.for_ones(|column| sum = std::array::from_fn(|i| sum[i] ^ values[column][i]));
        values[lead] = sum;
    }
    values
}

/// The product of two matrices modulo 2.
///
/// **Cost:** as for [`matmul`](crate::matmul).
///
/// ```
/// # use tenuis::{gf2, ndarray::array, prelude::*};
/// let a = Coo::from_dense(&array![[true, true], [false, true]]);
/// assert_eq!(gf2::matmul(&a, &a)?, Csr::<bool>::eye(2)?);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`rank`], or the inner lengths differ.
pub fn matmul(a: &impl SparseArray<bool>, b: &impl SparseArray<bool>) -> Result<Csr<bool>> {
    memory::checked(|| {
        let counts = linalg::matmul(&bytes(a)?, &bytes(b)?)?.entries;
        Csr::from_coo(&Coo::computed(counts.map(|count| count & 1 == 1), false))
    })
}

/// The product with a vector modulo 2: the syndrome of a word.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{gf2, ndarray::array, prelude::*};
/// let h = Coo::from_dense(&array![[true, true, false], [false, true, true]]);
/// assert_eq!(gf2::matvec(&h, &array![true, true, false])?, array![false, true]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`matmul`].
pub fn matvec(h: &impl SparseArray<bool>, word: &ArrayRef1<bool>) -> Result<Array1<bool>> {
    memory::checked(|| {
        let counts = linalg::matmul_dense(&bytes(h)?, &word.mapv(u8::from))?;
        Ok(counts.iter().map(|count| count & 1 == 1).collect())
    })
}

/// A matrix as integers, whose sums wrap and so keep their parity.
fn bytes(x: &impl SparseArray<bool>) -> Result<Coo<u8>> {
    check_matrix(x).map(|()| x.astype())
}
