//! Stopping long work from outside.
//!
//! The calling thread asks its question before each step of the work, and while it waits for a step. A yes
//! raises a flag that each task carries to its thread, and the next task to see the flag unwinds, as a lack
//! of memory does.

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
    /// The question of that work, if this is the thread that started it.
    static QUESTION: Cell<Option<Question>> = const { Cell::new(None) };
}

struct Question {
    should_stop: Box<dyn FnMut() -> bool>,
    due: Instant,
}

/// Runs `work`, and abandons it soon after `should_stop` says so.
///
/// `should_stop` is called on this thread: once before `work` starts, and then about ten times a second
/// while `work` is in a function of this crate. It owns what it looks at, so each job can have a flag or a
/// deadline of its own. Within another call of `interruptible`, only the inner question is asked.
///
/// A save that is stopped leaves the old file, and anything changed in place is left partly changed. A lack
/// of memory becomes an error too, even in a function that returns no `Result`.
///
/// **Cost:** a look at the clock for each step of the work.
///
/// ```
/// use std::sync::Arc;
/// use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
///
/// let x = tenuis::eye::<f64>(1000, 1000, 0)?;
/// let square = |cancelled: Arc<AtomicBool>| {
///     tenuis::interruptible(move || cancelled.load(Relaxed), || tenuis::matmul(&x, &x))
/// };
///
/// let cancelled = Arc::new(AtomicBool::new(false));
/// assert_eq!(square(cancelled.clone())?, x);
/// cancelled.store(true, Relaxed); // from any thread
/// assert_eq!(square(cancelled).unwrap_err().kind(), tenuis::ErrorKind::Interrupted);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The error of `work`, or one of kind [`Interrupted`](crate::ErrorKind::Interrupted).
pub fn interruptible<R>(
    mut should_stop: impl FnMut() -> bool + 'static,
    work: impl FnOnce() -> Result<R>,
) -> Result<R> {
    if should_stop() {
        return Err(interrupted());
    }
    let flag = Flag(Some(Arc::default()));
    let question = Question { should_stop: Box::new(should_stop), due: Instant::now() + PERIOD };
    let _scope = Scope::enter(&flag, Some(question));
    let outcome = memory::checked(work);
    if flag.is_raised() { Err(interrupted()) } else { outcome }
}

/// Whether some work is to stop. Work that cannot be stopped has no flag.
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
        // A caller that is itself in the pool takes tasks too, and goes on asking between them.
        let address = |flag: &Self| flag.0.as_ref().map(Arc::as_ptr);
        let _scope = (FLAG.with_borrow(address) != address(self)).then(|| Scope::enter(self, None));
        check();
        task();
    }
}

/// Whether this thread has a question to ask while it waits.
pub(super) fn is_asking() -> bool {
    let question = QUESTION.take();
    let is_asking = question.is_some();
    QUESTION.set(question);
    is_asking
}

/// Asks this thread's question, if it has one and it is due.
pub(super) fn ask() {
    let Some(mut question) = QUESTION.take() else { return };
    if Instant::now() >= question.due
        && let Flag(Some(flag)) = Flag::current()
    {
        if !flag.load(Relaxed) && (question.should_stop)() {
            flag.store(true, Relaxed);
        }
        question.due = Instant::now() + PERIOD;
    }
    QUESTION.set(Some(question));
}

/// Unwinds if this thread's work is to stop. Every step in [`parallel`](super::parallel) calls this, and so
/// must a loop that may run for long without such steps.
pub(crate) fn check() {
    if FLAG.with_borrow(|flag| flag.0.is_some()) {
        ask();
        if cfg!(panic = "unwind") && FLAG.with_borrow(Flag::is_raised) {
            panic::resume_unwind(Box::new(interrupted()));
        }
    }
}

fn interrupted() -> Error {
    error!(Interrupted, "the work was interrupted")
}

/// What a thread had before it took on other work, which it gets back on leaving.
struct Scope(Flag, Option<Question>);

impl Scope {
    fn enter(flag: &Flag, question: Option<Question>) -> Self {
        Self(FLAG.replace(flag.clone()), QUESTION.replace(question))
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        FLAG.set(Flag(self.0.0.take()));
        QUESTION.set(self.1.take());
    }
}
