//! A process that forks, has little memory or cannot start threads. Each test runs itself again as one.
#![cfg(target_os = "linux")]

use std::process::Command;

use tenuis::prelude::*;
use tenuis::*;

/// Whether this is the test's own process. If not, it runs that with these limits and variables.
fn is_alone(test: &str, setup: &str) -> bool {
    if std::env::var_os("TENUIS_ALONE").is_some() {
        return true;
    }
    let script = format!("{setup}; TENUIS_ALONE=1 exec \"$0\" --exact {test} --test-threads 1");
    let output = Command::new("sh")
        .args(["-c", &script])
        .arg(std::env::current_exe().unwrap())
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
    false
}

fn parallel_work_is_right() -> bool {
    let x = eye::<f64>(300_000, 300_000, 0).unwrap();
    sum(&matmul(&x, &flip(&x, 0).unwrap()).unwrap(), ..).unwrap().item().unwrap() == 3e5
}

/// Whether `work` gives true in a child, within a minute.
#[allow(unsafe_code)]
fn holds_after_a_fork(work: impl FnOnce() -> bool) -> bool {
    // SAFETY: the other threads are idle, so the child inherits no lock, and it leaves by `_exit`.
    unsafe {
        std::thread::sleep(std::time::Duration::from_millis(100));
        let (child, mut status) = (libc::fork(), -1);
        if child == 0 {
            libc::alarm(60);
            libc::_exit(i32::from(!work()));
        }
        libc::waitpid(child, &mut status, 0);
        status == 0
    }
}

#[test]
fn a_child_and_a_grandchild_can_work_in_parallel() {
    if is_alone("a_child_and_a_grandchild_can_work_in_parallel", "true") {
        rayon::join(|| (), || ());
        assert!(holds_after_a_fork(parallel_work_is_right));
        assert!(parallel_work_is_right());
        assert!(holds_after_a_fork(
            || parallel_work_is_right() && holds_after_a_fork(parallel_work_is_right)
        ));
    }
}

#[test]
fn work_is_done_where_no_thread_can_start() {
    if is_alone(
        "work_is_done_where_no_thread_can_start",
        "ulimit -v 4000000; export RUST_MIN_STACK=8000000000",
    ) {
        assert!(std::thread::Builder::new().spawn(|| ()).is_err() && parallel_work_is_right());
    }
}

#[test]
fn running_out_of_memory_is_an_error() {
    if !is_alone(
        "running_out_of_memory_is_an_error",
        "ulimit -v 1500000; export RAYON_NUM_THREADS=2",
    ) {
        return;
    }
    let x = &eye::<f64>(5_000_000, 5_000_000, 0).unwrap();
    let (reversed, mut file) = (&flip(x, 1).unwrap(), Vec::new());
    SaveOptions::new()
        .format(FileFormat::Npy)
        .write(&mut file, &ones::<u8>(&[10_000_000]).unwrap())
        .unwrap();
    let tall = &Coo::from_pairs(&[1_000_000_000, 1], [([5, 0], 1.0)]).unwrap();
    // This leaves less than any of the results need.
    let mut ballast = Vec::new();
    while let Ok(block) = zeros::<u8>(&[5_000_000]).unwrap().to_dense() {
        ballast.push(block);
    }
    ballast.truncate(ballast.len() - 4);

    macro_rules! check {
        ($($call:expr),+) => {$(
            assert_eq!($call.map(drop).map_err(|it| it.kind()), Err(ErrorKind::TooLarge), stringify!($call));
        )+};
    }
    check!(
        add(x, reversed),
        matrix_transpose(reversed),
        sum(reversed, 0),
        argmax(reversed, 0),
        concat(&[x, x], 0)
    );
    check!(
        matmul(x, reversed),
        einsum("ij->ji", &[reversed]),
        slice(x, s![..;-1, ..]),
        repeat(x, &[2], 0),
        x.coords(0)
    );
    check!(
        sort(x, 0, SortOrder::Ascending),
        Csr::<f64>::from_coo(x),
        unfold_csr(tall, 0),
        Gcxs::from_coo(reversed, 1)
    );
    check!(LoadOptions::new().read_stream::<Coo<u8>>(&file[..]));
    drop(ballast);
    assert_eq!(add(x, reversed).unwrap().nnz(), 10_000_000);
}
