//! `From` and `TryFrom` between the formats. Each is a shorthand for a constructor.

use super::{Bsc, Bsr, Coo, Csc, Csr, Dok, Ell, Gcxs, SparseArray, SparseIndex};
use crate::element::Element;
use crate::error::{Error, Result};

/// Converts each of some formats, and a reference to it, to the type before the colon.
macro_rules! conversions {
    ($($kind:ident $convert:path => $generics:tt $to:ty: $($more:tt $from:ty),+;)+) => {$($(
        conversions!(@$kind $convert, $generics $more, $to, $from);
        conversions!(@$kind $convert, $generics $more, $to, &$from);
    )+)+};
    (@always $convert:path, [] [$($j:ident)?], $to:ty, $from:ty) => {
        impl<T: Element $(, $j: SparseIndex)?> From<$from> for $to {
            fn from(x: $from) -> Self {
                $convert(&x)
            }
        }
    };
    (@checked $convert:path, [$($i:ident)?] [$($j:ident)?], $to:ty, $from:ty) => {
        impl<T: Element $(, $i: SparseIndex)? $(, $j: SparseIndex)?> TryFrom<$from> for $to {
            type Error = Error;

            fn try_from(x: $from) -> Result<Self> {
                $convert(&x)
            }
        }
    };
}

conversions! {
    always SparseArray::to_coo => [] Coo<T>: [] Gcxs<T>, [] Dok<T>, [J] Csr<T, J>, [J] Csc<T, J>,
        [J] Bsr<T, J>, [J] Bsc<T, J>, [J] Ell<T, J>;
    always Dok::from_coo => [] Dok<T>: [] Coo<T>, [] Gcxs<T>, [J] Csr<T, J>, [J] Csc<T, J>;
    checked Gcxs::compress => [] Gcxs<T>: [] Coo<T>, [] Dok<T>, [J] Csr<T, J>, [J] Csc<T, J>;
    checked Csr::from_coo => [I] Csr<T, I>: [] Coo<T>, [] Gcxs<T>, [] Dok<T>, [J] Csc<T, J>;
    checked Csc::from_coo => [I] Csc<T, I>: [] Coo<T>, [] Gcxs<T>, [] Dok<T>, [J] Csr<T, J>;
}
