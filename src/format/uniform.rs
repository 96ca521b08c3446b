//! The traits that every format implements in the same way: `==`, printing, iteration and being an
//! operand.

use std::fmt;

use super::operand::{AsInput, operands};
use super::{
    Arrangement, Bsc, Bsr, Coo, Csc, CscView, Csr, CsrView, Dok, Ell, Gcxs, Input, Iter, Operand,
    SparseArray, SparseIndex,
};
use crate::element::Element;
use crate::kernel::Alignment;
use crate::kernel::combine::binary::Binary;
use crate::shape;
use crate::shape::Pick;

fn same_array<T: Element>(a: &impl SparseArray<T>, b: &impl SparseArray<T>) -> bool {
    if a.shape() != b.shape() {
        return false;
    }
    if outnumbers(a, b) || outnumbers(b, a) {
        return false;
    }
    let a = a.stored();
    let b = Coo::from_entries(b.stored().arrange(&a.order()), b.fill_value());
    let a = Coo::from_entries(a.entries, a.fill);
    let alignment = Alignment::new(&a.entries.keys, &b.entries.keys);
    let fills_agree =
        a.fill.matches(b.fill) || shape::size(a.shape()) == Some(alignment.union_len());
    fills_agree
        && Binary::with(T::matches, |op| {
            !alignment.union((a.values(), a.fill), (b.values(), b.fill), op).contains(&false)
        })
}

/// Whether `a` differs from a common fill value at more positions than `b` stores.
fn outnumbers<T: Element>(a: &impl SparseArray<T>, b: &impl SparseArray<T>) -> bool {
    let fill = a.fill_value();
    a.nnz() > b.nnz()
        && fill.matches(b.fill_value())
        && a.bare_values().iter().filter(|value| !value.matches(fill)).nth(b.nnz()).is_some()
}

/// The entries that `Display` shows.
const SHOWN: usize = 8;

/// Leading slices of `x` with at least the entries that are shown, so that the rest need no sorting.
fn first_entries<T: Element>(x: &impl SparseArray<T>) -> Coo<T> {
    let mut picks = Pick::whole(x.shape());
    let Some(&length) = x.shape().first() else { return x.to_coo() };
    let mut slices = (length / x.nnz().max(1)).saturating_add(1).saturating_mul(8 * SHOWN);
    loop {
        picks[0] = Pick::all(slices.min(length));
        let part = x.select(&picks);
        if part.entries.len() >= SHOWN || slices >= length {
            return part.into_coo();
        }
        slices = slices.saturating_mul(64);
    }
}

fn describe<T: Element>(
    x: &impl SparseArray<T>,
    name: &str,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let (nnz, noun) = (x.nnz(), if x.nnz() == 1 { "entry" } else { "entries" });
    write!(
        f,
        "{name} of {}, shape {:?}, {nnz} {noun}, fill {}",
        T::DTYPE,
        x.shape(),
        x.fill_value()
    )?;
    match x.arrangement() {
        Arrangement::Compressed(axes) => write!(f, ", compressed axes {axes:?}")?,
        Arrangement::Blocks(block) => write!(f, ", blocks of {block:?}")?,
        Arrangement::Coordinates | Arrangement::Matrix(_) => {}
    }
    for (position, value) in first_entries(x).iter().take(SHOWN) {
        write!(f, "\n  {position:?}  ")?;
        fmt::Display::fmt(&value, f)?;
    }
    if nnz > SHOWN {
        write!(f, "\n  and {} more", nnz - SHOWN)?;
    }
    Ok(())
}

macro_rules! standard_traits {
    ($($name:literal $type:ty $(: $index:ident)?),+) => {$(
        impl<T: Element, S: SparseArray<T> $(, $index: SparseIndex)?> PartialEq<S> for $type {
            fn eq(&self, other: &S) -> bool {
                same_array(self, other)
            }
        }

        impl<T: Element $(, $index: SparseIndex)?> fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                describe(self, $name, f)
            }
        }

        impl<T: Element $(, $index: SparseIndex)?> fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }

        impl<T: Element $(, $index: SparseIndex)?> IntoIterator for &$type {
            type Item = (super::Position, T);
            type IntoIter = Iter<T>;

            fn into_iter(self) -> Iter<T> {
                self.iter()
            }
        }
    )+};
}

standard_traits!(
    "Coo" Coo<T>, "Gcxs" Gcxs<T>, "Dok" Dok<T>, "Csr" Csr<T, I>: I, "Csc" Csc<T, I>: I,
    "CsrView" CsrView<'_, T, I>: I, "CscView" CscView<'_, T, I>: I,
    "Bsr" Bsr<T, I>: I, "Bsc" Bsc<T, I>: I, "Ell" Ell<T, I>: I
);

/// Makes each sparse `[generics] type`, and a reference to it, an operand.
macro_rules! sparse_operands {
    ($($generics:tt $type:ty;)+) => {
        operands! {$(
            $generics $type: |x| Input::Sparse(x);
            $generics &$type: |x| Input::Sparse(*x);
        )+}
    };
}

sparse_operands! {
    [] Coo<T>;
    [] Gcxs<T>;
    [] Dok<T>;
    [I: SparseIndex] Csr<T, I>;
    [I: SparseIndex] Csc<T, I>;
    [I: SparseIndex] CsrView<'_, T, I>;
    [I: SparseIndex] CscView<'_, T, I>;
    [I: SparseIndex] Bsr<T, I>;
    [I: SparseIndex] Bsc<T, I>;
    [I: SparseIndex] Ell<T, I>;
}

operands! {
    [] &(dyn SparseArray<T> + '_): |x| (**x).as_input();
}
