//! The compiled part of the Python package: thin calls into the public API of the crate.
//!
//! It knows only the few [carrier types](tensor::Any). NumPy's types, promotion, formats and
//! conventions belong to the Python source.

mod arithmetic;
mod arrays;
mod call;
mod decompose;
mod files;
mod gf2;
mod indexing;
mod lend;
mod manipulation;
mod matrix;
mod models;
mod operand;
mod products;
mod ranges;
mod reductions;
mod solve;
mod support;
mod tables;
mod tensor;

use pyo3::prelude::*;

/// Adds functions to a module.
macro_rules! export {
    ($($function:ident),+) => {
        pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
            $(module.add_function(wrap_pyfunction!($function, module)?)?;)+
            Ok(())
        }
    };
}
pub(crate) use export;

// The arrays that are lent to NumPy are written to under the GIL alone.
#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<tensor::Tensor>()?;
    module.add_class::<support::Support>()?;
    module.add_class::<files::Counter>()?;
    module.add_class::<matrix::Matrix>()?;
    module.add_class::<matrix::Unfolding>()?;
    let topics = [
        arithmetic::register,
        call::register,
        decompose::register,
        files::register,
        gf2::register,
        indexing::register,
        lend::register,
        manipulation::register,
        matrix::register,
        models::register,
        products::register,
        ranges::register,
        reductions::register,
        solve::register,
        support::register,
        tables::register,
    ];
    topics.into_iter().try_for_each(|register| register(module))
}
