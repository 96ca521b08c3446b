//! Contractions of `f64`, compiled with this crate.
//!
//! Generic code is compiled by whoever calls it, again at each rebuild, and a contraction brings every kernel
//! with it. Most programs contract `f64`, so they call one copy that is made here. The code is the same for
//! every type.

/// The generic `$function` for the element type `T`, as a pointer of type `$Pointer<T>`.
macro_rules! compiled {
    ($function:path, $Pointer:ident) => {{
        static OF_F64: $Pointer<f64> = $function;
        let function: $Pointer<T> = if const { matches!(T::DTYPE, $crate::element::DType::Float64) }
        {
            *(&OF_F64 as &dyn std::any::Any).downcast_ref().expect("`T` is `f64`")
        } else {
            $function
        };
        function
    }};
}
pub(super) use compiled;
