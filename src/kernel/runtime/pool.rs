//! Which threads do the work: those of the caller's rayon pool, if it has any that run.
//!
//! A process that comes from a `fork` inherits the global pool without its threads, and would wait for
//! them for ever. It gets a pool of its own. Where no threads can be started, the caller's is used alone.

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{OnceLock, mpsc};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::interrupt;

enum Threads {
    Global,
    Own(ThreadPool),
    None,
}

/// The process that last looked for threads, in the high half, and how many of its ancestors did.
static LAST: AtomicU64 = AtomicU64::new(0);

/// The threads of each generation. No process uses another's slot, which a fork may have caught half
/// filled.
static GENERATIONS: [OnceLock<Threads>; 32] = [const { OnceLock::new() }; 32];

/// The size of the global pool once it is known, which later generations keep, or the size asked for.
static SIZE: AtomicUsize = AtomicUsize::new(0);

/// Gives the work that is not called from a rayon pool `count` threads of its own, in place of the
/// global pool. With one, it stays on the calling thread.
///
/// They start when they are first needed, and again in each process that comes from a `fork`. A
/// call after that changes only what such a process gets. Zero counts as one.
///
/// **Cost:** constant.
///
/// ```
/// tenuis::use_threads(4);
/// ```
pub fn use_threads(count: usize) {
    SIZE.store(count.max(1), Relaxed);
}

/// Runs `work`, and tells it whether it may call rayon.
pub(super) fn enter(work: &mut (dyn FnMut(bool) + Send)) {
    interrupt::check();
    if rayon::current_thread_index().is_some() {
        return work(true);
    }
    match (threads(), interrupt::is_asking()) {
        (Threads::Global, false) => work(true),
        (Threads::Own(pool), false) => pool.install(|| work(true)),
        (Threads::Global, true) => rayon::in_place_scope(|scope| watch(scope, work)),
        (Threads::Own(pool), true) => pool.in_place_scope(|scope| watch(scope, work)),
        (Threads::None, _) => work(false),
    }
}

/// Leaves `work` to the pool, and asks meanwhile whether it is to stop.
fn watch<'a>(scope: &rayon::Scope<'a>, work: &'a mut (dyn FnMut(bool) + Send)) {
    let (working, done) = mpsc::sync_channel::<()>(0);
    scope.spawn(move |_| {
        let _until_done = working;
        work(true);
    });
    while done.recv_timeout(interrupt::PERIOD) == Err(mpsc::RecvTimeoutError::Timeout) {
        interrupt::ask();
    }
}

pub(super) fn size() -> usize {
    if rayon::current_thread_index().is_some() {
        return rayon::current_num_threads();
    }
    match threads() {
        Threads::Global => rayon::current_num_threads(),
        Threads::Own(pool) => pool.current_num_threads(),
        Threads::None => 1,
    }
}

fn threads() -> &'static Threads {
    let process = u64::from(std::process::id());
    let next = |last: u64| process << 32 | if last == 0 { 0 } else { (last as u32 + 1).into() };
    let now =
        LAST.fetch_update(Relaxed, Relaxed, |last| (last >> 32 != process).then(|| next(last)));
    let generation = now.map_or_else(|unchanged| unchanged, next) as u32 as usize;
    GENERATIONS
        .get(generation)
        .map_or(&Threads::None, |it| it.get_or_init(|| start(generation > 0)))
}

fn start(is_forked: bool) -> Threads {
    if SIZE.load(Relaxed) == 1 {
        return Threads::None;
    }
    if !is_forked && SIZE.load(Relaxed) == 0 {
        // Only a failure of the system has a source. The other one is that the pool exists already.
        match ThreadPoolBuilder::new().build_global() {
            Err(error) if error.source().is_some() => return Threads::None,
            _ => SIZE.store(rayon::current_num_threads(), Relaxed),
        }
        // An ancestor may have started the pool without ever calling this crate.
        let alive = std::fs::read_dir("/proc/self/task").map_or(usize::MAX, Iterator::count);
        if alive > SIZE.load(Relaxed) {
            return Threads::Global;
        }
    }
    ThreadPoolBuilder::new()
        .num_threads(SIZE.load(Relaxed))
        .build()
        .map_or(Threads::None, Threads::Own)
}
