//! Saving loses nothing.

use std::fs;

use tenuis::ndarray::array;
use tenuis::prelude::*;
use tenuis::{ErrorKind, LoadOptions, SaveOptions, load_npz, save_npz};

use super::archives::{fixture, written};
use crate::common::assert_fails;

fn sample() -> Coo<f64> {
    Coo::from_coords(&[2, 3, 4], &[[0, 1, 1], [1, 0, 2], [2, 0, 3]], &[1.5, 0.0, -3.0]).unwrap()
}

#[test]
fn files_of_format_version_1_still_open() {
    let load = |name: &str| {
        LoadOptions::new().load::<Gcxs<f64>>(fixture(&format!("saved/v1/{name}.npz"))).unwrap()
    };
    assert_eq!(load("coo"), sample());
    assert_eq!(load("gcxs"), sample().with_fill_value(f64::NAN));
    assert_eq!(load("gcxs").compressed_axes(), [0, 2]);
    assert_eq!(load("csc"), Coo::from_dense(&array![[0.0, 1.5], [-3.0, 0.0], [0.0, 0.0]]));
}

#[test]
fn text_of_format_version_1_still_opens() {
    let load = |name: &str| tenuis::load(fixture(&format!("saved/v1/{name}"))).unwrap();
    assert_eq!(load("tensor.tns.gz").as_coo::<f64>(), Some(&sample()));
    assert_eq!(
        load("matrix.mtx").as_coo::<i8>(),
        Some(&Coo::from_dense(&array![[0, 1], [-3, 0], [0, 0]]))
    );
}

#[test]
fn a_save_that_fails_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.tns");
    fs::write(&path, "1 1 5\n").unwrap();
    assert_fails(
        tenuis::save(&path, &sample().with_fill_value(2.0)),
        ErrorKind::FillValue,
        &["x.tns", "fill value 2"],
    );
    assert_eq!(
        (fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()),
        (b"1 1 5\n".to_vec(), 1)
    );
    assert_fails(
        tenuis::save(folder.path().join("x.csv"), &sample()),
        ErrorKind::Format,
        &["x.csv", ".npz"],
    );
}

#[test]
fn contents_count_for_more_than_the_extension() {
    let folder = tempfile::tempdir().unwrap();
    let (matrix, misnamed) =
        (Coo::from_dense(&array![[0.0, 1.5], [-3.0, 0.0]]), folder.path().join("x.tns"));
    for name in ["x.npz", "x.npy", "x.npy.gz", "x.mtx", "x.MTX.GZ", "x.tns.gz"] {
        tenuis::save(folder.path().join(name), &matrix).unwrap();
        fs::rename(folder.path().join(name), &misnamed).unwrap();
        let (x, info) = LoadOptions::new().load_with::<Coo<f64>>(&misnamed, |_| {}).unwrap();
        assert_eq!((&x, Some(info.format)), (&matrix, tenuis::FileFormat::from_path(name)));
    }
    fs::write(folder.path().join("x.mtx"), "2 2 1\n1 1 5\n").unwrap();
    assert_fails(
        LoadOptions::new().load::<Coo<f64>>(folder.path().join("x.mtx")),
        ErrorKind::Format,
        &["%%MatrixMarket"],
    );
}

#[test]
fn a_writer_that_runs_out_of_room_gives_an_error() {
    for room in [0, 100, written(&sample(), true).len() - 1] {
        assert_fails(
            SaveOptions::new().write(&mut vec![0; room][..], &sample()),
            ErrorKind::Io,
            &[],
        );
    }
}

#[test]
fn saving_replaces_the_file_and_leaves_nothing_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.npz");
    fs::write(&path, "old").unwrap();
    save_npz(&path, &sample()).unwrap();
    assert_eq!(load_npz::<f64>(&path).unwrap(), sample());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_fails(
        save_npz(folder.path().join("missing/x.npz"), &sample()),
        ErrorKind::Io,
        &["missing"],
    );
}

#[cfg(unix)]
#[test]
fn saving_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (target, link) = (folder.path().join("target.npz"), folder.path().join("link.npz"));
    fs::write(&target, "old").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&target, &link).unwrap();
    save_npz(&link, &sample()).unwrap();
    assert!(link.is_symlink());
    assert_eq!(load_npz::<f64>(&target).unwrap(), sample());
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(feature = "serde")]
#[test]
fn serde_writes_f16_as_numbers_and_still_reads_its_bits() {
    use tenuis::f16;
    let x = Coo::from_coords(&[3], &[[0, 2]], &[1.0, 2.5f32]).unwrap().with_fill_value(f32::NAN);
    let [old, new] =
        [1, 2].map(|it| fs::read_to_string(fixture(&format!("saved/v{it}/float16.json"))).unwrap());
    let half = x.astype::<f16>();
    assert_eq!(serde_json::to_string(&half).unwrap(), new.trim());
    assert_eq!(serde_json::from_str::<Coo<f32>>(&new).unwrap(), x);
    // JavaScript writes 1.0 as 1.
    for text in [old, new.replace("1.0", "1"), new] {
        assert_eq!(serde_json::from_str::<Coo<f16>>(&text).unwrap(), half);
    }
    let z = Gcxs::from_dense(&array![[tenuis::Complex::new(f64::INFINITY, 0.1)]]).unwrap();
    assert_eq!(serde_json::from_str::<Gcxs<_>>(&serde_json::to_string(&z).unwrap()).unwrap(), z);

    // A binary encoding has the four fields of version 1, with no mark.
    let fields = (vec![3usize], vec![vec![0usize, 2]], vec![15360u16, 16640], f16::NAN.to_bits());
    let bytes = postcard::to_allocvec(&fields).unwrap();
    assert_eq!(postcard::to_allocvec(&half.with_fill_value(f16::NAN)).unwrap(), bytes);
    assert_eq!(postcard::from_bytes::<Coo<f16>>(&bytes).unwrap(), half);
}

#[cfg(unix)]
#[test]
fn saving_respects_read_only_files_links_and_owners() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let mode = |name: &str, mode| {
        fs::set_permissions(path(name), fs::Permissions::from_mode(mode)).unwrap()
    };
    let holds_it = |name: &str| load_npz::<f64>(path(name)).unwrap() == sample();

    fs::write(path("kept.npz"), "old").unwrap();
    mode("kept.npz", 0o444);
    assert_fails(save_npz(path("kept.npz"), &sample()), ErrorKind::Io, &["read-only"]);
    assert_eq!(fs::read(path("kept.npz")).unwrap(), b"old");

    symlink("second.npz", path("first.npz")).unwrap();
    symlink("target.npz", path("second.npz")).unwrap();
    save_npz(path("first.npz"), &sample()).unwrap();
    assert!(
        path("first.npz").is_symlink() && path("second.npz").is_symlink() && holds_it("target.npz")
    );
    symlink("circle.npz", path("circle.npz")).unwrap();
    assert_fails(save_npz(path("circle.npz"), &sample()), ErrorKind::Io, &["links"]);

    for len in [3, 100_000] {
        let [name, other] = ["a", "b"].map(|it| format!("{it}{len}.npz"));
        fs::write(path(&name), vec![7; len]).unwrap();
        fs::hard_link(path(&name), path(&other)).unwrap();
        save_npz(path(&name), &sample()).unwrap();
        assert_eq!(fs::read(path(&other)).unwrap(), written(&sample(), true));
    }

    // Only the superuser can give a file away.
    _ = chown(path("target.npz"), Some(4321), Some(4321));
    let owner = || fs::metadata(path("target.npz")).map(|it| (it.uid(), it.gid())).unwrap();
    let before = owner();
    save_npz(path("target.npz"), &sample()).unwrap();
    assert_eq!(owner(), before);
}
