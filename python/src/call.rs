//! Running the crate's functions: without the GIL, open to Ctrl-C, and with Python's exceptions.

use std::cell::Cell;
use std::io;

use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError};
use pyo3::prelude::*;
use tenuis::Error;

crate::export!(use_threads, cores, instruction_set);

/// The work of a call that may be long whatever its operands are.
pub const LONG: usize = usize::MAX;

/// Work on fewer entries keeps the GIL, since getting it back can take milliseconds.
const BRIEF: usize = 1 << 12;

thread_local! {
    /// What Python raised in the middle of this thread's call.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// The product of `lengths`, or [`LONG`] if that is too large.
pub fn size(lengths: &[usize]) -> usize {
    lengths.iter().fold(1, |all, &it| all.saturating_mul(it))
}

/// Runs `call`, which touches about `work` entries.
pub fn run<R: Send>(
    py: Python<'_>,
    work: usize,
    call: impl FnOnce() -> tenuis::Result<R> + Send,
) -> PyResult<R> {
    let (mut call, mut result) = (Some(call), None);
    // One `dyn` call, so that the machinery is compiled once.
    guarded(py, work, &mut || {
        result = call.take().map(|call| call()).transpose()?;
        Ok(())
    })?;
    Ok(result.expect("the call has run"))
}

fn guarded(
    py: Python<'_>,
    work: usize,
    call: &mut (dyn FnMut() -> tenuis::Result<()> + Send),
) -> PyResult<()> {
    // Python has only just looked for signals, so the question before the work is not worth the GIL.
    let mut is_first = true;
    let is_signalled =
        move || !std::mem::take(&mut is_first) && call_back(|py| py.check_signals()).is_err();
    let mut call = || tenuis::interruptible(is_signalled, &mut *call);
    let outcome = if work < BRIEF { call() } else { py.detach(call) };
    RAISED.take().map_or_else(|| outcome.map_err(|error| raise(py, error)), Err)
}

/// Calls Python from within [`run`], on its thread. An exception becomes that of the whole call.
pub fn call_back<R>(call: impl FnOnce(Python<'_>) -> PyResult<R>) -> tenuis::Result<R> {
    let result = match RAISED.take() {
        Some(earlier) => Err(earlier),
        None => Python::try_attach(call).unwrap_or_else(|| Err(PyKeyboardInterrupt::new_err(()))),
    };
    result.map_err(|error| {
        RAISED.set(Some(error));
        io::Error::other("Python raised an exception").into()
    })
}

/// The Python exception for `error`. `tenuis._errors` chooses its class, and puts its advice in Python's terms.
pub fn raise(py: Python<'_>, error: Error) -> PyErr {
    let message = error.to_string();
    match error.io_error() {
        Some(cause) => match cause.raw_os_error() {
            Some(number) if cfg!(unix) => PyOSError::new_err((number, message)),
            _ => io::Error::new(cause.kind(), message).into(),
        },
        None => {
            let arguments = (format!("{:?}", error.kind()), message);
            let exception =
                py.import("tenuis._errors").and_then(|it| it.call_method1("from_rust", arguments));
            exception.map_or_else(|failure| failure, PyErr::from_value)
        }
    }
}

#[pyfunction]
fn use_threads(count: usize) {
    tenuis::use_threads(count);
}

/// The cores that this process may use, within a container's quota.
#[pyfunction]
fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, Into::into)
}

/// The vector instructions that the loops use, or `None` in a build that has one version of them.
#[pyfunction]
fn instruction_set() -> Option<String> {
    tenuis::internal::instruction_set()
}
