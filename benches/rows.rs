//! The benchmark's rows under criterion, at a fifth of their size, to follow a change to a kernel.
//! `benches/compare` gives the ratios to other libraries.

#[allow(dead_code, reason = "only the comparison saves results")]
mod workload;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use tenuis::prelude::*;
use workload::inputs::Inputs;

fn rows(criterion: &mut Criterion) {
    for tensor in ["matrix", "skewed", "uniform", "flights", "wide", "tiny"] {
        let inputs = Inputs::new(tensor, 1, 0.2).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let mut group = criterion.benchmark_group(tensor);
        group.sample_size(10).throughput(Throughput::Elements(inputs.x.nnz() as u64));
        for row in workload::rows::of(tensor) {
            let work = workload::rows::prepare(row, &inputs, folder.path()).unwrap();
            group.bench_function(row, |bencher| {
                bencher.iter_batched(|| (), |()| work().unwrap(), BatchSize::PerIteration);
            });
        }
    }
}

criterion_group!(benches, rows);
criterion_main!(benches);
