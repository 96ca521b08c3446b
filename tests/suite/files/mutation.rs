//! Every reader, on seeded mutations of good files: an error or a sound tensor, and never a panic.

use rand::prelude::{IndexedRandom, RngExt};
use tenuis::ndarray::array;
use tenuis::prelude::*;
use tenuis::{FileFormat, LoadOptions, SaveOptions, Symmetry};

use super::archives::{archive, fixture, written_with};
use crate::common::{assert_canonical, rng};

const ROUNDS: u64 = 3000;

fn mutated(original: &[u8], seed: u64) -> Vec<u8> {
    const PIECES: [&[u8]; 14] = [
        b"0",
        b"-1",
        b"9223372036854775807",
        b"1e30",
        b"nan",
        b"\n",
        b"\r",
        b" ",
        b",",
        b";",
        b"\"",
        b"#",
        b"\xff\xff\xff\xff",
        b"\0",
    ];
    let (mut bytes, rng) = (original.to_vec(), &mut rng(seed));
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..=bytes.len());
        let end = (start + rng.random_range(0..4)).min(bytes.len());
        match rng.random_range(0..5) {
            0 => _ = bytes.splice(start..end, PIECES.choose(rng).unwrap().iter().copied()),
            1 => _ = bytes.drain(start..end),
            2 if rng.random_ratio(1, 8) => bytes.truncate(start),
            3 => bytes[start..end].fill(rng.random_range(0..4)),
            _ => bytes[start..end].iter_mut().for_each(|byte| *byte ^= 1 << rng.random_range(0..8)),
        }
    }
    bytes
}

/// Whether the bytes loaded.
fn loads_soundly(bytes: &[u8]) -> bool {
    let Ok(x) = LoadOptions::new().size_limit(1 << 20).read_stream::<Coo<f64>>(bytes) else {
        return false;
    };
    assert_canonical(&x);
    assert!(x.iter().all(|(at, _)| at.iter().zip(x.shape()).all(|(i, length)| i < length)));
    true
}

#[test]
fn mutated_files_of_every_format_are_survived() {
    let x = Coo::from_dense(&array![[0.0, 1.5, -2e-7], [1.5, 0.0, 0.0], [-2e-7, 0.0, 4.0]]);
    let format = |format| SaveOptions::new().format(format);
    let ours = [
        format(FileFormat::Npz),
        format(FileFormat::Npy),
        format(FileFormat::Tns),
        format(FileFormat::Tns).compressed(true),
        format(FileFormat::Mtx).symmetry(Symmetry::Symmetric),
        format(FileFormat::Mtx).symmetry(Symmetry::Symmetric).dense(true),
    ];
    let others = [
        &b"sptensor\n2\n3 3\n2\n1 1 1\n3 2 5\n"[..],
        b"i;j;v\n2 2\n3 3\n1;1;1,5\n3;2;5D0\n",
        b"0 0 0 1\n5 6 7 8\n",
    ];
    let originals = ours
        .map(|options| written_with(options, &x).unwrap())
        .into_iter()
        .chain(others.map(Vec::from));
    for original in originals {
        let loaded =
            (0..ROUNDS).filter(|&seed| loads_soundly(&mutated(&original, seed))).count() as u64;
        assert!(loads_soundly(&original) && 0 < loaded && loaded < ROUNDS);
    }
}

/// Checksums stop a plain mutation early, so here a member is mutated and then packed afresh.
#[test]
fn mutated_members_of_every_npz_layout_are_survived() {
    for name in [
        "sparse-0.19.3_coo",
        "sparse-0.17.0_gcxs_13",
        "scipy-1.17.1_coo",
        "scipy-1.17.1_csc",
        "scipy-1.17.1_bsr",
        "scipy-1.17.1_dia",
    ] {
        let mut zip =
            zip::ZipArchive::new(std::fs::File::open(fixture(&format!("npz/{name}.npz"))).unwrap())
                .unwrap();
        let count = zip.len();
        let member = |index| {
            let (mut member, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
            std::io::copy(&mut member, &mut bytes).unwrap();
            (String::from_utf8_lossy(member.name_raw()).replace(".npy", ""), bytes)
        };
        let members: Vec<_> = (0..count).map(member).collect();
        let loads = |&seed: &u64| {
            let mut members: Vec<_> =
                members.iter().map(|(name, bytes)| (&name[..], bytes.clone())).collect();
            let bytes = &mut members[seed as usize % count].1;
            *bytes = mutated(bytes, seed);
            loads_soundly(&archive(&members))
        };
        let loaded = (0..ROUNDS / 3).filter(loads).count() as u64;
        assert!(0 < loaded && loaded < ROUNDS / 3);
    }
}
