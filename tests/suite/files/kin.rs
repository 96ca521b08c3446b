//! The files of other programs: pandas, R, Tensor Toolbox, TACO, Fortran and `numpy.savez`.

use tenuis::ErrorKind::*;
use tenuis::ndarray::array;
use tenuis::prelude::*;
use tenuis::{Complex, FileFormat, LoadOptions, Result, SaveOptions, Symmetry};

use super::archives::*;
use crate::common::*;

fn with(options: LoadOptions, text: &str) -> Result<Coo<f64>> {
    options.read_stream(text.as_bytes())
}

#[track_caller]
fn assert_all_read(texts: &[&str], expected: &Coo<f64>) {
    for text in texts {
        assert_eq!(
            &read::<f64>(text.as_bytes()).unwrap_or_else(|it| panic!("{it} in {text:?}")),
            expected,
            "{text:?}"
        );
    }
}

#[test]
fn labels_never_vanish_as_titles() {
    let many = "ann\tlikes\tbob\n".repeat(3000);
    for text in [
        "ann\tlikes\tbob\nbob\tknows\tcy\n",
        "ann likes bob\n",
        "head,relation,tail\nann,likes,bob\n",
        "ann,likes,bob\nbob,knows,cy\n1,2,3\n",
        "ann,bob,5\nbob,cy,3\n",
        "1,2,5\nbob,cy,3\n",
        &many,
    ] {
        assert_fails(with(LoadOptions::new(), text), Format, &["line ", "tenuis build"]);
        assert!(with(LoadOptions::new().shape(&[3, 2, 3]), text).is_err(), "{text}");
    }
    assert_fails(with(LoadOptions::new().shape(&[3]), "ab\x01\x02cd\n"), Format, &["binary"]);
    assert_eq!(with(LoadOptions::new().shape(&[3, 2]), "i,j,value\n").unwrap().nnz(), 0);
}

#[test]
fn the_headers_of_pandas_and_r_give_the_same_matrix() {
    let texts = [
        "\ti\tj\tn\n0\t1\t2\t1.5\n1\t2\t1\t2.5\n",
        "\u{feff}\ti\tj\tn\r\n7\t1\t2\t1.5\r\n3\t2\t1\t2.5\r\n",
        ",i,j,n\n0,1,2,1.5\n1,2,1,2.5\n",
        ";i;j;n\n9;1;2;1,5\n4;2;1;2,5\n",
        " i j n\n0 1 2 1.5\n1 2 1 2.5\n",
        "   row  column  amount\n0    1       2     1.5\n1    2       1     2.5\n",
        "row,column,amount\n0,1,2,1.5\n1,2,1,2.5\n",
        ",0,1,2\n0,1,2,1.5\n1,2,1,2.5\n",
        "   0  1    2\n0  1  2  1.5\n1  2  1  2.5\n",
        "\t0\t1\t2\n0\t1\t2\t1.5\n1\t2\t1\t2.5\n",
        "Unnamed: 0,i,j,n\n0,1,2,1.5\n1,2,1,2.5\n",
        ",Unnamed: 0,i,j,n\n0,0,1,2,1.5\n1,1,2,1,2.5\n",
        ",level_0,level_1,0\n0,1,2,1.5\n1,2,1,2.5\n",
        "level_0,level_1,0\n1,2,1.5\n2,1,2.5\n",
        "i,j,0\n1,2,1.5\n2,1,2.5\n",
        "i\tj\t0\n1\t2\t1.5\n2\t1\t2.5\n",
        ",,0\n1,2,1.5\n2,1,2.5\n",
        "\t\t0\n1\t2\t1.5\n2\t1\t2.5\n",
        ",,amount\n1,2,1.5\n2,1,2.5\n",
        "0,1,value\n1,2,1.5\n2,1,2.5\n",
        ",,amount\n,,sum\nrow,column,\n1,2,1.5\n2,1,2.5\n",
        "\"i\" \"j\" \"x\"\n\"1\" 1 2 1.5\n\"2\" 2 1 2.5\n",
        "\"\",\"i\",\"j\",\"x\"\n\"a\",1,2,1.5\n\"b\",2,1,2.5\n",
        "My small matrix\nrow column value\n1 2 1.5\n2 1 2.5\n",
        "Title\n1 2 1.5\n2 1 2.5\n",
        "Sparse matrix\n1 2 1.5\n2 1 2.5\n",
    ];
    assert_all_read(&texts, &Coo::from_dense(&array![[0.0, 1.5], [2.5, 0.0]]));
    let doubtful = ",i,j,n\n0,1,2,1.5\n0,2,1,2.5\n";
    assert_fails(with(LoadOptions::new(), doubtful), Format, &["row numbers", "skip_columns"]);
    assert_eq!(with(LoadOptions::new().skip_columns(1), doubtful).unwrap().shape(), [2, 2]);
    assert_eq!(with(LoadOptions::new().skip_columns(0), doubtful).unwrap().shape(), [1, 3, 3]);
}

#[test]
fn a_first_line_that_counts_is_an_entry_only_if_it_is_like_the_rest() {
    for text in [
        "0,1,2\n1,1,5.0\n2,2,7.0\n",
        "0,1,2\n1,1,5\n2,2,7\n",
        "0 1 2\n0 0 5.0\n1 1 7.0\n",
        "0,1,2\n0,0,5\n1,1,7\n",
    ] {
        assert_fails(with(LoadOptions::new(), text), Format, &["line 1", "pandas", "header"]);
        let skipped = with(LoadOptions::new().header(true), text).unwrap();
        assert_eq!(skipped, Coo::from_dense(&array![[5.0, 0.0], [0.0, 7.0]]));
        assert_eq!(
            with(LoadOptions::new().header(false), text).unwrap().get(&[0, 1]).unwrap(),
            2.0
        );
    }
    assert_all_read(
        &["0 1 2\n1 0 3.5\n", "0,1,2\n1,0,3.5\n"],
        &Coo::from_dense(&array![[0.0, 2.0], [3.5, 0.0]]),
    );
    let shuffled: String = (0..20).map(|i| format!("{},{},4\n", i * 7 % 5, i % 4)).collect();
    assert_fails(with(LoadOptions::new(), &format!("0,1,2\n{shuffled}")), Format, &["pandas"]);
    let titled = with(LoadOptions::new().header(true), "Sales\n2023 2024 total\n1 1 5\n").unwrap();
    assert_eq!(titled.values(), [5.0]);
}

#[test]
fn loading_says_how_it_read_a_text_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("triples.csv");
    std::fs::write(&path, "head,relation,tail\n1,1,2\n1,1,3\n").unwrap();
    let read = |options: LoadOptions| {
        let (x, info) = options.load_with::<Coo<f64>>(&path, |_| {}).unwrap();
        (x.shape().to_vec(), info.text.unwrap().to_string())
    };
    let (shape, how) = read(LoadOptions::new());
    assert!(
        shape == [1, 1] && how.contains("columns 1 to 2 as axes; column 3 as values; 1 repeated"),
        "{how}"
    );
    let (shape, how) = read(LoadOptions::new().pattern(true));
    assert!(shape == [1, 1, 3] && how.contains("columns 1 to 3 as axes; no values"), "{how}");
    assert_eq!(with(LoadOptions::new().pattern(true), "1 2\n3 4\n").unwrap().shape(), [3, 4]);
}

#[test]
fn other_headers_state_the_shape() {
    let texts = [
        "%%MatrixMarket tensor coordinate real general\n%\n4 5 6 1\n1 2 2 5",
        "3\n4 5 6\n1 2 2 5",
        "3\n4 5 6\n1\n1 2 2 5",
        "tensor\n3\n4 5 6\n1 2 2 5",
    ];
    assert_all_read(&texts, &Coo::from_pairs(&[4, 5, 6], [([0, 1, 1], 5.0)]).unwrap());
    assert_fails(
        read::<f64>(b"%%MatrixMarket tensor array real general\n1 1 2\n1\n2\n"),
        Format,
        &["order"],
    );
}

#[test]
fn the_dense_files_of_tensor_toolbox_and_pyttb_keep_their_order() {
    let texts = [
        "tensor\n2\n2 3\n1\n4\n0\n5\n3\n6\n",
        "matrix\n2 \n2 3 \n1\n4\n0\n5\n3\n6\n",
        "matrix\n2\n2 3\n1\n0\n3\n4\n5\n6\n",
        "matrix\n2\n2 3\n1 0 3\n4 5 6\n",
    ];
    assert_all_read(&texts, &Coo::from_dense(&array![[1.0, 0.0, 3.0], [4.0, 5.0, 6.0]]));
    assert_fails(read::<f64>(b"tensor\n2\n2 3\n1\n4\n"), Format, &["2 items", "cut off"]);
    assert_fails(read::<f64>(b"ktensor\n2\n2 3\n1\n1.0\n"), Format, &["model"]);
}

#[test]
fn rutherford_boeing_files_are_read_by_their_fields() {
    let file = |kind: &str, formats: &str, body: &str| {
        format!("A title   KEY\n 3 1 1 1\n{kind} 3 3 4 0\n{formats}\n{body}")
    };
    let general = [
        file("rua", "(4I2) (4I2) (4E10.2)", " 1 3 4 5\n 1 2 3 3\n  1.00E+00 -2.00E+00  3.00E+00  4.00E+00\n"),
        file("RUA", "(4I1) (2I1) (1P,2D9.2)", "1345\n12\n33\n 1.00D+00-2.00D+00\n 3.00D 00 4.00D+00\n"),
        file("iua", "(40I2) (40I2) (20I4)", "1 3 4 5\n1 2 3 3\n1 -2 3 4\n"),
        "\n 4 1 1 1 1\nRUA 3 3 4 0\n(4I2)(4I2)(4F5.1)(4F5.1)\nF 1 0\n 1 3 4 5\n 1 2 3 3\n  1.0 -2.0  3.0  4.0\n  9.0\n".into(),
    ];
    let lower = array![[1.0, 0.0, 0.0], [-2.0, 0.0, 0.0], [0.0, 3.0, 4.0]];
    assert_all_read(&general.each_ref().map(String::as_str), &Coo::from_dense(&lower));
    let pattern = file("psa", "(4I2) (4I2)", " 1 3 4 5\n 1 2 3 3\n");
    assert_all_read(
        &[&pattern],
        &Coo::from_dense(&array![[1.0, 1.0, 0.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]]),
    );
    let hermitian = file(
        "cha",
        "(4I2) (4I2) (3F4.1)",
        " 1 3 4 5\n 1 2 3 3\n 1.0 0.0 2.0\n 5.0 3.0 0.0\n 4.0 0.0\n",
    );
    assert_eq!(
        read::<Complex<f64>>(hermitian.as_bytes()).unwrap().get(&[0, 1]).unwrap(),
        Complex::new(2.0, -5.0)
    );

    assert_fails(read::<f64>(hermitian.as_bytes()), DType, &["complex128"]);
    assert_fails(
        read::<f64>(file("pua", "(4I2) (4I2)", " 1 3 4 5\n 1 2\n").as_bytes()),
        Format,
        &["cut off"],
    );
    assert_fails(read::<f64>(file("rue", "(4I2) (4I2)", "").as_bytes()), Format, &["elements"]);
}

/// The values are what a Fortran `READ` gives, by the standard's rules for the P and F edit descriptors.
#[test]
fn a_scale_factor_and_an_implied_point_are_read_as_fortran_reads_them() {
    for (format, line, expected) in [
        ("(1P,2F10.3)", "    15.000    -2.500", [1.5, -0.25]),
        ("(-2P2F10.3)", "    15.000    -2.500", [1500.0, -250.0]),
        ("(1P,2E10.3)", " 1.500E+01     15.00", [15.0, 1.5]),
        ("(2(1PE9.2))", " 1.50E+01-2.50D-01", [15.0, -0.25]),
        ("(2F10.3)", "     15000       -25", [15.0, -0.025]),
        ("(2F5.2)", "1500012345", [150.0, 123.45]),
        ("(2E10.2)", "   150E+01    150-01", [15.0, 0.15]),
        ("(2P,2F6.1)", "  1500   15.", [1.5, 0.15]),
        ("(2E20.12)", "15 -2.5", [15.0, -2.5]),
    ] {
        let text =
            format!("title\n 3 1 1 1\nrua 2 1 2 0\n(2I2) (2I2) {format}\n 1 3\n 1 2\n{line}\n");
        assert_eq!(read::<f64>(text.as_bytes()).unwrap().values(), expected, "{format}");
    }
}

#[test]
fn a_libsvm_file_is_named() {
    for text in ["1 3:0.5 7:1\n-1 2:4\n", "+1 1:1\n0\n", "2 qid:1 1:0.2 # doc\n", "1,4 2:1\n 3:1\n"]
    {
        assert_fails(read::<f64>(text.as_bytes()), Format, &["libsvm"]);
    }
}

#[cfg(feature = "compression")]
#[test]
fn a_zstd_file_may_have_the_longest_window() {
    // It is the line `1 2 1.5`, piped through `zstd --long=31`.
    let bytes = std::fs::read(fixture("compressed/long.tns.zst")).unwrap();
    assert_eq!(read::<f64>(&bytes).unwrap().values(), [1.5]);
}

#[test]
fn arrays_that_were_saved_by_hand_load() {
    let csr = |prefix: &str, indptr: &[i64]| {
        let members = [
            ("data", list(&[5, 6, 7])),
            ("indices", list(&[1, 0, 1])),
            ("indptr", list(indptr)),
            ("shape", list(&[2, 3])),
        ];
        members.map(|(name, bytes)| (format!("{prefix}{name}"), bytes)).to_vec()
    };
    let file = |members: Vec<(String, Vec<u8>)>| {
        archive(&members.iter().map(|(name, it)| (&name[..], it.clone())).collect::<Vec<_>>())
    };
    for prefix in ["", "adj_", "adj_matrix."] {
        let members = [csr(prefix, &[0, 1, 3]), vec![("labels".into(), list(&[1]))]].concat();
        assert_eq!(
            read::<i64>(&file(members)).unwrap(),
            Coo::from_dense(&array![[0, 5, 0], [6, 7, 0]])
        );
    }
    assert_eq!(
        read::<i64>(&file(csr("", &[0, 1, 2]))).unwrap(),
        Coo::from_dense(&array![[0, 5, 0], [6, 0, 0]])
    );
    assert_eq!(
        read::<i64>(&file(csr("", &[0, 1, 2, 3]))).unwrap(),
        Coo::from_dense(&array![[0, 6, 0], [5, 0, 7]])
    );

    let two = file([csr("adj_", &[0, 1, 3]), csr("attr_", &[0, 0, 1])].concat());
    assert_fails(read::<i64>(&two), Format, &[r#"["adj", "attr"]"#, "matrix"]);
    let named = |name| LoadOptions::new().matrix(name).read_stream::<Coo<i64>>(&two[..]);
    assert_eq!(named("attr").unwrap().values(), [5]);
    assert_fails(named("feat"), Value, &["adj"]);
}

#[test]
fn a_type_may_have_any_of_its_names() {
    for descr in ["<d", "d", "float64", "=f8", "double"] {
        assert_eq!(read::<f64>(&npy(descr, &[1], &1.5f64.to_ne_bytes())).unwrap().values(), [1.5]);
    }
    assert_eq!(read::<i16>(&npy(">h", &[1], &[1, 2])).unwrap().values(), [258]);
    assert_eq!(read::<bool>(&npy("?", &[1], &[1])).unwrap().values(), [true]);
}

#[test]
fn a_banner_is_hermitian_only_for_complex_values() {
    let x = Coo::from_dense(&array![[0.0, 1.0], [1.0, 0.0]]);
    let options = SaveOptions::new().format(FileFormat::Mtx).symmetry(Symmetry::Hermitian);
    for (options, kind) in [(options.clone(), "real"), (options.pattern(true), "pattern")] {
        let text = written_with(options, &x).unwrap();
        assert!(text.starts_with(
            format!("%%MatrixMarket matrix coordinate {kind} symmetric\n").as_bytes()
        ));
    }
}

#[test]
fn compressed_files_may_be_joined_and_padded_but_not_damaged() {
    // Each is the line `1 2 1.5`, as the program of that name compressed it.
    let programs = ["bz2", "xz", "zst"]
        .map(|it| std::fs::read(fixture(&format!("compressed/entry.tns.{it}"))).unwrap());
    for (name, bytes) in ["gzip", "bzip2", "xz", "zstd"]
        .into_iter()
        .zip([gzipped(b"1 2 1.5\n")].iter().chain(&programs))
    {
        if name != "gzip" && !cfg!(feature = "compression") {
            assert_fails(read::<f64>(bytes), Format, &[name, "compression"]);
            continue;
        }
        assert_eq!(
            read::<f64>(&[bytes, &[0; 512][..]].concat()).unwrap().values(),
            [1.5],
            "{name}"
        );
        assert_eq!(read::<f64>(&[&bytes[..], bytes].concat()).unwrap().values(), [3.0], "{name}");
        assert_eq!(read::<f64>(&gzipped(bytes)).unwrap().values(), [1.5], "{name}");
        assert_fails(read::<f64>(&[bytes, &b"\0\0more text"[..]].concat()), Format, &[]);
        for place in 6..bytes.len() {
            assert!(read::<f64>(&bytes[..place]).is_err(), "{name} cut at {place}");
            let mut damaged = bytes.clone();
            damaged[place] ^= 1;
            assert!(
                read::<f64>(&damaged).map_or(true, |x| x.values() == [1.5]),
                "{name} changed at {place}"
            );
        }
    }
    let mut tar = vec![0; 1024];
    tar[..5].copy_from_slice(b"a.mtx");
    tar[257..263].copy_from_slice(b"ustar\0");
    assert_fails(read::<f64>(&gzipped(&tar)), Format, &["tar archive"]);
}
