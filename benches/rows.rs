//! The benchmark's rows under criterion, at a fifth of their size, to follow a change to a kernel.
//! `benches/compare` gives the ratios to other libraries.

#[allow(dead_code, reason = "only the comparison saves results")]
mod workload;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use tenuis::prelude::*;
use workload::inputs::Inputs;

const ANY_SHAPE: &[&str] = &["build", "permute", "sum_last", "sum_first", "add", "multiply"];
const ONE_WORD: &[&str] = &[
    "reshape",
    "mean_two",
    "multiply_sparse_broadcast",
    "multiply_dense_broadcast",
    "unfold_1",
    "tensordot_sparse",
    "einsum_mttkrp",
    "read_tns",
    "save_npz",
    "load_npz",
];

fn rows(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let tensors: [(&str, &[&[&str]]); 6] = [
        ("matrix", &[&["spmv", "spmm", "spgemm", "csr_to_csc"]]),
        ("skewed", &[ANY_SHAPE, ONE_WORD]),
        ("uniform", &[ANY_SHAPE, ONE_WORD, &["tensordot_two_axes"]]),
        ("flights", &[ANY_SHAPE, ONE_WORD]),
        ("wide", &[ANY_SHAPE]),
        ("tiny", &[ANY_SHAPE]),
    ];
    for (tensor, rows) in tensors {
        let inputs = Inputs::new(tensor, 1, 0.2).unwrap();
        tenuis::save_npz(folder.path().join("compressed.npz"), &inputs.x).unwrap();
        let mut group = criterion.benchmark_group(tensor);
        group.sample_size(10).throughput(Throughput::Elements(inputs.x.nnz() as u64));
        for row in rows.concat() {
            let work = workload::rows::prepare(row, &inputs, folder.path()).unwrap();
            group.bench_function(row, |bencher| {
                bencher.iter_batched(|| (), |()| work().unwrap(), BatchSize::PerIteration);
            });
        }
    }
}

criterion_group!(benches, rows);
criterion_main!(benches);
