//! The macros that turn a scalar function into a documented elementwise one.

/// Defines `name(x)` for each `name: Bound -> Output = function, example input => output;`.
macro_rules! unary {
    ($($(#[$doc:meta])* $name:ident: $($bound:ident)&+ -> $output:ty = $f:expr, $x:tt => $y:tt;)+) => {$(
        $(#[$doc])*
        ///
        /// **Cost:** a pass over the entries.
        ///
        /// ```
        /// # use tenuis::{prelude::*, Complex, ndarray::array};
        /// # use std::f64::consts::*;
        #[doc = concat!("let x = Coo::from_dense(&array!", stringify!($x), ");")]
        #[doc = concat!("assert_eq!(tenuis::", stringify!($name), "(&x), Coo::from_dense(&array!", stringify!($y), "));")]
        /// ```
        pub fn $name<T>(x: &impl $crate::format::SparseArray<T>) -> $crate::format::Coo<$output>
        where
            $(T: $crate::element::$bound,)+
        {
            $crate::ops::elementwise::general::map_as_stored(x.stored(), &$f).into_coo()
        }
    )+};
}

/// Defines `name(a, b)` for each `name: Bound -> Output = function, example a, b => output;`.
macro_rules! binary {
    ($($(#[$doc:meta])* $name:ident: $($bound:ident)&+ -> $output:ty = $f:expr, $a:tt, $b:expr => $y:tt;)+) => {$(
        $(#[$doc])*
        ///
        /// **Cost:** a merge of sparse operands of one shape, or a pass over each operand and the result.
        ///
        /// ```
        /// # use tenuis::{prelude::*, ndarray::array};
        /// # use std::f64::consts::*;
        #[doc = concat!("let x = Coo::from_dense(&array!", stringify!($a), ");")]
        #[doc = concat!("let y = tenuis::", stringify!($name), "(&x, &", stringify!($b), ")?;")]
        #[doc = concat!("assert_eq!(y, Coo::from_dense(&array!", stringify!($y), "));")]
        /// # Ok::<(), tenuis::Error>(())
        /// ```
        ///
        /// # Errors
        /// As for [`elemwise`](crate::elemwise).
        pub fn $name<T>(
            a: &(impl $crate::format::Operand<T> + ?Sized),
            b: &(impl $crate::format::Operand<T> + ?Sized),
        ) -> $crate::error::Result<$crate::format::Coo<$output>>
        where
            $(T: $crate::element::$bound,)+
        {
            $crate::ops::elementwise::binary(a.as_input(), b.as_input(), $f)
        }
    )+};
}
