//! Long work stops when it is asked to. Each piece of work here would otherwise take hours.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use tenuis::ndarray::Array1;
use tenuis::prelude::*;
use tenuis::solve::Neumann;
use tenuis::*;

use crate::common::*;

/// Says no before the work starts, and yes from then on.
fn once_started() -> impl FnMut() -> bool {
    let mut has_started = false;
    move || std::mem::replace(&mut has_started, true)
}

#[track_caller]
fn assert_stops<R>(work: impl Fn() -> Result<R> + Sync) {
    let check = || {
        let outcome = interruptible(once_started(), &work).map(drop);
        assert_fails(outcome, ErrorKind::Interrupted, &["interrupted"]);
    };
    check();
    for threads in [1, 2] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(check);
    }
}

/// Jacobi's method on this matrix neither converges nor diverges.
fn solve_for_ever(size: usize) -> impl Fn() -> Result<solve::Solution<f64>> {
    let identity = eye::<f64>(size, size, 0).unwrap();
    let (a, b) = (&identity + &roll(&identity, [1], 0).unwrap(), Array1::ones(size));
    move || Neumann::new().max_iterations(usize::MAX).solve(&a, &b)
}

#[test]
fn one_long_step_stops() {
    let x = scattered(&[2000, 2000], 300_000, 1.0, 1);
    assert_stops(|| einsum("ab,ac,ad,ae,bc,bd,be,cd,ce,de->", &[&x as &dyn Operand<f64>; 10]));
}

#[test]
fn loops_of_short_steps_stop_whatever_their_size() {
    for size in [4, 100_000] {
        assert_stops(solve_for_ever(size));
        let x = scattered(&[300, 300, 300], size, 1.0, 2);
        assert_stops(|| -> Result<()> {
            loop {
                permute_dims(&x, [2, 1, 0])?;
            }
        });
        #[cfg(feature = "decompose")]
        assert_stops(|| Cp::new(2).tolerance(0.0).max_iterations(usize::MAX).decompose(&x));
    }
}

#[test]
fn reading_an_endless_file_stops() {
    assert_stops(|| {
        let endless = b"1 1 1\n".chain(io::repeat(b'\n'));
        LoadOptions::new().read_stream::<Coo<f64>>(endless)
    });
}

#[test]
fn work_that_is_cancelled_already_never_starts() {
    let outcome = interruptible(|| true, || -> Result<()> { panic!("the work has started") });
    assert_fails(outcome, ErrorKind::Interrupted, &[]);
}

#[test]
fn cancelling_one_job_leaves_another_running() {
    let flags = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
    let [first, second] = flags.clone().map(|flag| {
        std::thread::spawn(|| interruptible(move || flag.load(Relaxed), solve_for_ever(50_000)))
    });
    flags[0].store(true, Relaxed);
    assert_fails(first.join().unwrap(), ErrorKind::Interrupted, &[]);
    assert!(!second.is_finished());
    flags[1].store(true, Relaxed);
    assert_fails(second.join().unwrap(), ErrorKind::Interrupted, &[]);
}
