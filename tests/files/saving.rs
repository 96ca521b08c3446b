//! Saving loses nothing.

use std::fs;

use tenuis::ndarray::array;
use tenuis::prelude::*;
use tenuis::{ErrorKind, Npz, load_npz, save_npz};

use crate::archives::{fixture, written};
use crate::common::assert_fails;

fn sample() -> Coo<f64> {
    Coo::from_coords(&[2, 3, 4], &[[0, 1, 1], [1, 0, 2], [2, 0, 3]], &[1.5, 0.0, -3.0]).unwrap()
}

#[test]
fn files_of_format_version_1_still_open() {
    let load = |name: &str| {
        Npz::new().load::<Gcxs<f64>>(fixture(&format!("saved/v1/{name}.npz"))).unwrap()
    };
    assert_eq!(load("coo"), sample());
    assert_eq!(load("gcxs"), sample().with_fill_value(f64::NAN));
    assert_eq!(load("gcxs").compressed_axes(), [0, 2]);
    assert_eq!(load("csc"), Coo::from_dense(&array![[0.0, 1.5], [-3.0, 0.0], [0.0, 0.0]]));
}

#[test]
fn a_writer_that_runs_out_of_room_gives_an_error() {
    for room in [0, 100, written(&sample(), true).len() - 1] {
        assert_fails(Npz::new().write(&mut vec![0; room][..], &sample()), ErrorKind::Io, &[]);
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
