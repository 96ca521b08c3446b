//! A tensor whose element type is known only at run time.

use std::any::Any;
use std::fmt::{self, Display};

use half::f16;
use num_complex::Complex;

use super::{Coo, SparseArray, Untyped};
use crate::element::{DType, Element, Scalar, with_dtype};
use crate::error::Result;
use crate::shape::IndexInt;

macro_rules! any_coo {
    ($($name:ident $type:ty),+) => {
        /// A [`Coo`] of any element type, such as one from a file that has not been seen before.
        ///
        /// Match on it, or convert it with [`astype`](Self::astype). Tensors of different element types
        /// are never equal.
        ///
        /// ```
        /// # use tenuis::{prelude::*, AnyCoo, DType, ndarray::array};
        /// let any = AnyCoo::from(Coo::from_dense(&array![0u8, 7]));
        /// assert_eq!((any.dtype(), any.shape(), any.nnz()), (DType::UInt8, &[2][..], 1));
        /// assert!(any.as_coo::<u8>().is_some() && any.as_coo::<f64>().is_none());
        /// assert_eq!(any.astype::<f64>().values(), [7.0]);
        /// assert!(any == any.astype::<u8>().into() && any != any.astype::<f64>().into());
        /// ```
        #[derive(Clone, PartialEq)]
        #[non_exhaustive]
        pub enum AnyCoo {
            $(#[doc = concat!("A tensor of `", stringify!($type), "`.")] $name(Coo<$type>),)+
        }

        impl AnyCoo {
            /// The element type.
            pub fn dtype(&self) -> DType {
                match self { $(Self::$name(_) => DType::$name,)+ }
            }

            /// The length of each axis.
            pub fn shape(&self) -> &[usize] {
                match self { $(Self::$name(x) => x.shape(),)+ }
            }

            /// The number of stored entries.
            pub fn nnz(&self) -> usize {
                match self { $(Self::$name(x) => x.nnz(),)+ }
            }

            /// The share of the positions that is stored.
            pub fn density(&self) -> f64 {
                match self { $(Self::$name(x) => x.density(),)+ }
            }

            /// The fill value, converted to `T`.
            pub fn fill_value<T: Element>(&self) -> T {
                match self { $(Self::$name(x) => x.fill.cast_to(),)+ }
            }

            /// Each entry's coordinate on `axis`.
            ///
            /// # Errors
            /// The axis is out of range.
            pub fn coords(&self, axis: impl IndexInt) -> Result<Vec<usize>> {
                Untyped::from(self).keys.coords(axis)
            }

            /// The tensor, if its element type is `T`.
            pub fn as_coo<T: Element>(&self) -> Option<&Coo<T>> {
                match self { $(Self::$name(x) => (x as &dyn Any).downcast_ref(),)+ }
            }

            /// The tensor converted to `T`; see [`astype`](crate::astype).
            pub fn astype<T: Element>(&self) -> Coo<T> {
                let Coo { entries, fill } = self.astype_stored();
                Coo::computed(entries, fill)
            }

            /// The tensor converted to `T`, with every position still stored; see
            /// [`SparseArray::astype_stored`].
            pub fn astype_stored<T: Element>(&self) -> Coo<T> {
                Untyped::from(self).into_coo()
            }
        }

        impl<T: Element> From<Coo<T>> for AnyCoo {
            fn from(x: Coo<T>) -> Self {
                let mut x = Some(x);
                let x = &mut x as &mut dyn Any;
                let any = match const { T::DTYPE } {
                    $(DType::$name => x.downcast_mut().and_then(Option::take).map(Self::$name),)+
                };
                any.expect("the variant is that of the element type")
            }
        }

        impl fmt::Debug for AnyCoo {
            #[inline]
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Display::fmt(self, f)
            }
        }

        impl Display for AnyCoo {
            #[inline]
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self { $(Self::$name(x) => x.fmt(f),)+ }
            }
        }
    };
}

any_coo!(
    Bool bool, Int8 i8, Int16 i16, Int32 i32, Int64 i64, UInt8 u8, UInt16 u16, UInt32 u32, UInt64 u64,
    Float16 f16, Float32 f32, Float64 f64, Complex64 Complex<f32>, Complex128 Complex<f64>
);

impl From<&AnyCoo> for Untyped {
    fn from(x: &AnyCoo) -> Self {
        with_dtype!(x.dtype(), T => Self::of(x.as_coo::<T>().expect("that is its element type")))
    }
}

impl From<Untyped> for AnyCoo {
    fn from(x: Untyped) -> Self {
        let x = x.in_order();
        with_dtype!(x.dtype(), T => x.into_coo::<T>().into())
    }
}
