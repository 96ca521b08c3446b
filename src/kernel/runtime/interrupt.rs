//! Stopping long work from outside.
//!
//! The calling thread asks its question between tasks and while it waits for them. A yes raises a flag
//! that each task carries to its thread, and the next task to see it unwinds, as a lack of memory does.

use std::cell::{Cell, RefCell};
use std::panic;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::memory;
use crate::error::{Error, Result, error};

/// The time between two questions.
pub(super) const PERIOD: Duration = Duration::from_millis(100);

thread_local! {
    /// The flag of the work that this thread is doing.
    static FLAG: RefCell<Flag> = const { RefCell::new(Flag(None)) };
    /// On the calling thread, the question and when it is next due.
    static QUESTION: Cell<Option<(fn() -> bool, Instant)>> = const { Cell::new(None) };
}

/// Runs `work`, and abandons it soon after `should_stop` says so.
///
/// `should_stop` is called on this thread, about ten times a second, while `work` is in a function of
/// this crate. A save that is stopped leaves the old file, and anything changed in place is left
/// partly changed. A lack of memory becomes an error too, even in a function that returns no `Result`.
///
/// **Cost:** a look at the clock for each step of the work.
///
/// ```
/// use std::sync::atomic::{AtomicBool, Ordering};
/// static CANCELLED: AtomicBool = AtomicBool::new(false);
///
/// let x = tenuis::eye::<f64>(1000, 1000, 0)?;
/// let square = tenuis::interruptible(|| CANCELLED.load(Ordering::Relaxed), || tenuis::matmul(&x, &x))?;
/// assert_eq!(square, x);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// That of `work`, or one of kind [`Interrupted`](crate::ErrorKind::Interrupted).
pub fn interruptible<R>(should_stop: fn() -> bool, work: impl FnOnce() -> Result<R>) -> Result<R> {
    let flag = Flag(Some(Arc::default()));
    let _scope = Scope::enter(&flag, Some((should_stop, Instant::now() + PERIOD)));
    let outcome = memory::checked(work);
    if flag.is_raised() { Err(interrupted()) } else { outcome }
}

/// Whether some work is to stop. Work that cannot be stopped has none.
#[derive(Clone)]
pub(super) struct Flag(Option<Arc<AtomicBool>>);

impl Flag {
    pub(super) fn current() -> Self {
        FLAG.with_borrow(Self::clone)
    }

    fn is_raised(&self) -> bool {
        self.0.as_ref().is_some_and(|flag| flag.load(Relaxed))
    }

    /// Runs a task of this flag's work on a thread of the pool.
    pub(super) fn carry(&self, task: &mut dyn FnMut()) {
        let _scope = Scope::enter(self, None);
        check();
        task();
    }
}

/// Whether this thread has a question to ask while it waits.
pub(super) fn is_asking() -> bool {
    QUESTION.get().is_some()
}

/// Asks this thread's question, if it has one and it is due.
pub(super) fn ask() {
    if let Some((should_stop, due)) = QUESTION.get()
        && Instant::now() >= due
        && let Flag(Some(flag)) = Flag::current()
    {
        if !flag.load(Relaxed) && should_stop() {
            flag.store(true, Relaxed);
        }
        QUESTION.set(Some((should_stop, Instant::now() + PERIOD)));
    }
}

/// Unwinds if this thread's work is to stop. A loop that may run for long without tasks calls this.
pub(crate) fn check() {
    ask();
    if cfg!(panic = "unwind") && FLAG.with_borrow(Flag::is_raised) {
        panic::resume_unwind(Box::new(interrupted()));
    }
}

fn interrupted() -> Error {
    error!(Interrupted, "the work was interrupted")
}

/// What a thread had before it took on other work, which it gets back on leaving.
struct Scope(Flag, Option<(fn() -> bool, Instant)>);

impl Scope {
    fn enter(flag: &Flag, question: Option<(fn() -> bool, Instant)>) -> Self {
        Self(FLAG.replace(flag.clone()), QUESTION.replace(question))
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        FLAG.set(Flag(self.0.0.take()));
        QUESTION.set(self.1);
    }
}
