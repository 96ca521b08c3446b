//! Replays the calls in `cases.jsonl.gz`, which `generate.py` recorded from NumPy.

mod calls;
mod extremes;
mod json;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader};

use json::{Args, agree};
use serde_json::Value;

use crate::common::record;

/// Runs a group of cases, each in every format, and reports all that disagree.
fn replay(group: &str, call: fn(&str, Args<'_>) -> tenuis::Result<Value>) {
    let file = flate2::read::GzDecoder::new(&include_bytes!("cases.jsonl.gz")[..]);
    let cases = BufReader::new(file)
        .lines()
        .map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    let (mut count, mut failures) = (0, Vec::new());
    let mut results = DefaultHasher::new();
    for case in cases.filter(|case| case["group"] == group) {
        count += 1;
        let failure = (0..json::FORMATS).find_map(|format| {
            let name = case["f"].as_str().unwrap();
            let actual = call(name, Args::new(&case["args"], format))
                .unwrap_or_else(|error| format!("{:?}", error.kind()).into());
            actual.to_string().hash(&mut results);
            let why = agree(&actual, &case["out"], case["close"] == true).err()?;
            Some(format!("{name} in format {format}: {why}\n    of {}", case["args"]))
        });
        failures.extend(failure);
    }
    record(|| results.finish());
    assert!(count > 100, "the group has only {count} cases");
    assert!(
        failures.is_empty(),
        "{} of {count} cases disagree:\n{}",
        failures.len(),
        failures.join("\n")
    );
}

#[test]
fn elementwise_functions_and_casts_agree_with_numpy() {
    replay("elementwise", calls::elementwise);
}

#[test]
fn reductions_agree_with_numpy() {
    replay("reductions", calls::reduction);
}

#[test]
fn quantiles_and_variances_without_nan_agree_with_numpy() {
    replay("spreads", calls::spread);
}

#[test]
fn searching_and_sorting_agree_with_numpy() {
    replay("searching", calls::search);
}

#[test]
fn manipulation_and_indexing_agree_with_numpy() {
    replay("manipulation", calls::manipulation);
}

#[test]
fn einsum_and_the_named_products_agree_with_numpy() {
    replay("products", calls::product);
}
