//! Any bytes as a file of any format.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tenuis_fuzz::check::<tenuis::Complex<f64>>(bytes);
    tenuis_fuzz::check::<i64>(bytes);
});
