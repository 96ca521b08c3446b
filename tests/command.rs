//! The `tenuis` command, through its binary.
#![cfg(feature = "cli")]

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;
use tenuis::ndarray::{ArrayD, array};
use tenuis::prelude::*;
use tenuis::{LoadOptions, load_npz};

/// A folder that holds `x.tns`, a 2 x 3 x 4 tensor with four entries.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.path("x.tns"), "1 1 1 1\n1 1 4 2\n1 3 4 3\n2 3 1 4\n").unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn output(&self, arguments: &str) -> (Option<i32>, String, String) {
        let output = Command::new(env!("CARGO_BIN_EXE_tenuis"))
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .output()
            .unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    /// What a successful run prints. Off a terminal it draws no progress.
    #[track_caller]
    fn run(&self, arguments: &str) -> String {
        let (code, stdout, stderr) = self.output(arguments);
        assert_eq!((code, &*stderr), (Some(0), ""));
        stdout
    }

    fn dense<T: Element>(&self, name: &str) -> ArrayD<T> {
        LoadOptions::new().load::<Coo<T>>(self.path(name)).unwrap().to_dense().unwrap()
    }

    fn member(&self, archive: &str, name: &str) -> ArrayD<f64> {
        let mut zip = zip::ZipArchive::new(fs::File::open(self.path(archive)).unwrap()).unwrap();
        let member = zip.by_name(&format!("{name}.npy")).unwrap();
        LoadOptions::new().read_stream::<Coo<f64>>(member).unwrap().to_dense().unwrap()
    }
}

#[test]
fn info_describes_the_tensor_and_its_slices() {
    let folder = Folder::new();
    let report: Value = serde_json::from_str(&folder.run("info x.tns --json")).unwrap();
    let expected = json!({
        "format": "tns", "shape": [2, 3, 4], "dtype": "float64", "entries": 4, "density": 4.0 / 24.0, "fill": 0.0, "index_base": 1,
        "axes": [
            {"length": 2, "non_empty": 2, "min": 1, "median": 1, "mean": 2.0, "max": 3},
            {"length": 3, "non_empty": 2, "min": 2, "median": 2, "mean": 2.0, "max": 2},
            {"length": 4, "non_empty": 2, "min": 2, "median": 2, "mean": 2.0, "max": 2},
        ],
    });
    assert_eq!(report, expected);
    let text = folder.run("info x.tns --index-base 0 --shape 9,9,9");
    assert!(text.contains("shape       9 x 9 x 9\n") && text.contains("index base  0\n"), "{text}");
}

#[test]
fn convert_keeps_the_values_and_the_type() {
    let folder = Folder::new();
    let x = Coo::from_dense(&array![[0, u64::MAX], [7, 0], [0, 0]]);
    tenuis::save(folder.path("a.npz"), &x).unwrap();
    for (from, to) in
        [("a.npz", "b.tns.gz"), ("b.tns.gz", "c.mtx"), ("c.mtx", "d.npy"), ("d.npy", "e.npz")]
    {
        assert_eq!(
            folder.run(&format!("convert {from} {to}")),
            format!("wrote {to}: shape [3, 2], 2 entries\n")
        );
    }
    assert_eq!(load_npz::<u64>(folder.path("e.npz")).unwrap(), x);
}

#[test]
fn einsum_promotes_its_operands_as_numpy_does() {
    let folder = Folder::new();
    tenuis::save(folder.path("v.npy"), &Coo::from_dense(&array![100i8, 0, 0, 10])).unwrap();
    folder.run("einsum ijk,k->ji x.tns v.npy -o y.mtx");
    assert_eq!(
        folder.dense::<f64>("y.mtx"),
        array![[120.0, 0.0], [0.0, 0.0], [30.0, 400.0]].into_dyn()
    );
    folder.run("einsum i,i->i v.npy v.npy -o z.npz");
    assert_eq!(folder.dense::<i8>("z.npz"), array![16, 0, 0, 100].into_dyn());
}

#[test]
fn unfold_saves_a_matrix_and_the_columns_that_it_kept() {
    let folder = Folder::new();
    folder.run("unfold x.tns --mode -1 --csc -o m.npz");
    let matrix: Gcxs<f64> = LoadOptions::new().load(folder.path("m.npz")).unwrap();
    assert_eq!(
        (matrix.shape(), matrix.compressed_axes(), matrix.indices()),
        (&[4, 6][..], &[1][..], &[0, 3, 3, 0][..])
    );
    folder.run("unfold x.tns --mode 2 --compact -o c.mtx");
    assert_eq!(
        folder.dense::<f64>("c.mtx"),
        array![[1., 0., 4.], [0., 0., 0.], [0., 0., 0.], [2., 3., 0.]].into_dyn()
    );
    assert_eq!(folder.dense::<i64>("c.mtx.columns.npy"), array![[0, 0], [0, 2], [1, 2]].into_dyn());
}

#[test]
fn decompositions_save_arrays_that_rebuild_the_tensor() {
    let folder = Folder::new();
    let runs = [
        ("cp x.tns --rank 4 --iterations 200 --seed 1", "weights", "r,ir,jr,kr"),
        ("tucker x.tns --ranks 2,2,2", "core", "abc,ia,jb,kc"),
    ];
    for (command, first, subscripts) in runs {
        assert!(folder.run(&format!("{command} -o m.npz")).starts_with("fit "));
        let [first, a, b, c] =
            [first, "factor_0", "factor_1", "factor_2"].map(|name| folder.member("m.npz", name));
        let model =
            tenuis::einsum_dense(format!("{subscripts}->ijk"), &[&first, &a, &b, &c]).unwrap();
        assert!(
            (model - folder.dense::<f64>("x.tns")).iter().all(|error| error.abs() < 1e-3),
            "{command}"
        );
    }
}

#[test]
fn spy_draws_in_the_terminal_or_as_a_picture() {
    let folder = Folder::new();
    assert!(folder.run("spy x.tns").starts_with("┌───┐\n│█ ▓│\n│  ▓│\n└───┘\n"));
    folder.run("spy x.tns --axes 2,0 -o x.png");
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(fs::read(folder.path("x.png")).unwrap()))
            .read_info()
            .unwrap();
    let mut pixels = vec![0; 80 * 160];
    let frame = reader.next_frame(&mut pixels).unwrap();
    assert_eq!(
        (frame.width, frame.height, pixels[80 * 159], pixels[80 * 160 - 1]),
        (80, 160, 0, 255)
    );
}

#[test]
fn errors_take_one_line_of_stderr_and_a_non_zero_exit() {
    let folder = Folder::new();
    fs::write(folder.path("bad.tns"), "1 1 1\n2 x 1\n").unwrap();
    fs::write(folder.path("vast.tns"), "1 99999999 99999999 1\n").unwrap();
    fs::write(folder.path("complex.tns"), "1 1 1+2j\n").unwrap();
    let failures = [
        ("info missing.npz", "missing.npz: No such file"),
        ("info bad.tns", "bad.tns: line 2"),
        ("info x.tns --size-limit 5", "size limit"),
        ("convert x.tns x.mtx", "unfold"),
        ("convert x.tns x.txt", "must end in"),
        ("convert x.tns nowhere/x.npz", "no folder"),
        ("einsum ij x.tns -o y.npz", "name 2 axes"),
        ("unfold x.tns --mode 3 -o y.npz", "axis 3"),
        ("unfold vast.tns --mode 0 --csc -o y.npz", "--compact"),
        ("cp x.tns -o y.npz", "--rank"),
        ("cp complex.tns --rank 1 -o y.npz", "complex128"),
        ("tucker x.tns --ranks 3,1,1 -o y.npz", "rank 3"),
        ("spy x.tns --axes 0,-3", "twice"),
        ("frobnicate", "frobnicate"),
    ];
    for (arguments, message) in failures {
        let (code, stdout, stderr) = folder.output(arguments);
        assert!(code.is_some_and(|code| code > 0) && stdout.is_empty(), "{arguments}");
        assert!(stderr.lines().count() == 1 && stderr.contains(message), "{arguments}: {stderr}");
    }
    assert!(!folder.path("y.npz").exists());
}

#[cfg(unix)]
#[test]
fn a_save_that_is_killed_or_runs_out_of_room_leaves_the_old_file_whole() {
    let folder = Folder::new();
    let old = fs::read(folder.path("x.tns")).unwrap();
    let convert = format!(
        "ulimit -f 64; exec \"$0\" convert '{}/fixtures/flights.npz' x.tns",
        env!("CARGO_MANIFEST_DIR")
    );
    // Passing the limit on a file's size kills the process or, with the signal ignored, fails the write.
    for script in [convert.clone(), format!("trap '' XFSZ; {convert}")] {
        let output = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_tenuis")])
            .current_dir(&folder.0)
            .output()
            .unwrap();
        assert!(!output.status.success() && fs::read(folder.path("x.tns")).unwrap() == old);
    }
}

#[test]
fn it_says_how_it_read_a_table_and_names_its_own_flags() {
    let folder = Folder::new();
    fs::write(folder.path("t.csv"), "head,relation,tail\n1,1,2\n1,1,3\n").unwrap();
    let (code, _, said) = folder.output("convert t.csv t.npz");
    for phrase in
        ["columns 1 to 2 as axes; column 3 as values", "1 repeated", "--pattern", "count from 1"]
    {
        assert!(code == Some(0) && said.contains(phrase), "{said}");
    }
    assert!(folder.run("info t.csv --pattern").contains("1 x 1 x 3"));
    fs::write(folder.path("p.csv"), "0,1,2\n1,1,5.0\n2,2,7.0\n").unwrap();
    assert!(folder.output("info p.csv").2.contains("--header"));
    assert!(folder.run("info p.csv --header").contains("2 x 2"));
    assert!(!folder.output("info \x1b[2J.tns").2.contains('\x1b'));
}

#[cfg(target_os = "linux")]
#[test]
fn a_link_to_standard_output_adds_to_a_log() {
    let folder = Folder::new();
    fs::write(folder.path("log"), "# earlier\n").unwrap();
    std::os::unix::fs::symlink("/dev/stdout", folder.path("out.tns")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_tenuis"));
    command.args(["convert", "x.tns", "out.tns"]).current_dir(&folder.0);
    let log = fs::File::options().append(true).open(folder.path("log")).unwrap();
    assert!(command.stdout(log).output().unwrap().status.success());
    assert!(fs::read_to_string(folder.path("log")).unwrap().starts_with("# earlier\n# tenuis:"));
    assert_eq!(folder.dense::<f64>("log"), folder.dense::<f64>("x.tns"));
}

#[test]
fn a_table_becomes_a_model_a_page_and_predictions() {
    let folder = Folder::new();
    let rows = "who,what,n\n<b>&,=1+1,1\n<b>&,tea,3\nAnn\u{1b}[2J,=1+1,2\nAnn\u{1b}[2J,tea,4\nCy,tea,n/a\n";
    fs::write(folder.path("rows.csv"), rows).unwrap();
    let built = folder.run("build rows.csv --axes who,what --value n -o t.npz");
    assert!(built.starts_with("4 rows used, 1 skipped"), "{built}");
    assert_eq!(folder.dense::<f64>("t.npz"), array![[1.0, 3.0], [2.0, 4.0]].into_dyn());

    let printed = folder.run("cp t.npz --rank 1 --loss poisson --report page.html -o m.npz");
    assert!(printed.contains("what: tea, =1+1"), "{printed}");
    for text in [built, printed, folder.run("info t.npz"), folder.run("spy t.npz")] {
        assert!(text.contains("tea") && !text.contains('\u{1b}'), "{text}");
    }
    let page = fs::read_to_string(folder.path("page.html")).unwrap();
    assert!(page.contains("&#60;b&#62;&#38;") && !page.contains("<b>") && !page.contains("//"));

    // A Poisson model of rank one is the product of the margins over the total.
    fs::write(folder.path("ask.csv"), "What;Who\n=1+1;<b>&\n").unwrap();
    let answer = folder.run("predict m.npz ask.csv");
    let value = answer.strip_prefix("who,what,prediction\n<b>&,'=1+1,").unwrap();
    assert!((value.trim().parse::<f64>().unwrap() - 1.2).abs() < 1e-9);
    let (code, _, error) = folder.output("predict m.npz rows.csv");
    assert!(code == Some(1) && error.contains("line 6") && error.contains("\"Cy\""), "{error}");

    folder.run("einsum ij->j t.npz -o sums.npz");
    folder.run("convert sums.npz sums.csv");
    assert_eq!(
        fs::read_to_string(folder.path("sums.csv")).unwrap(),
        "what,value\n'=1+1,3\ntea,7\n"
    );

    folder.run("svd t.npz --rank 2 -o s.npz");
    assert!((folder.member("s.npz", "s").product() - 2.0).abs() < 1e-9);
}

#[test]
fn build_names_the_flag_that_settles_each_doubt() {
    let folder = Folder::new();
    let cases: [(&[u8], _, _, _, _); 9] = [
        (b"id,0,1\na,10,7\n", "0", "name=0 or position=0", "position=0", "labels: a\n"),
        (b"id,0,1\na,10,7\n", "0", "name=0 or position=0", "name=0", "labels: 10\n"),
        (
            b"196\t242\n186\t302\n",
            "0",
            "give --no-header, or --header",
            "0 --no-header",
            "186, 196",
        ),
        (b"k\n\xc4\xe0\n", "k", "give --encoding", "k --encoding cp1251", "Да"),
        (b"t\n45657\n", "t:day", "give --date-unit", "t:day --date-unit spreadsheet", "2024-12-31"),
        (b"t\n01/02/2024\n", "t:day", "give --day-first", "t:day --day-first", "2024-02-01"),
        (b"a,b\n1,2\n#3,4\n", "a", "give --comments", "a --comments", "labels: 1\n"),
        (b"a,b\n1,2\n# 3,4\n", "a", "give --no-comments", "a --no-comments", "# 3"),
        (
            b"k\tv\na\t1,234\n",
            "k --value v",
            "give --decimal",
            "k --value v --decimal point",
            "1 rows",
        ),
    ];
    for (table, unclear, advice, settled, result) in cases {
        fs::write(folder.path("t.csv"), table).unwrap();
        let said = folder.output(&format!("build t.csv -o t.npz --axes {unclear}")).2;
        assert!(said.contains(advice) && !said.contains("set "), "{said}");
        let built = folder.run(&format!("build t.csv -o t.npz --axes {settled}"));
        assert!(built.contains(result), "{built}");
    }
}

/// Each is of the outer product of `[1, 3]`, `[1, 2]` and `[1, 2, 0]`.
#[test]
fn models_and_labels_of_every_format_version_load() {
    let folder = Folder::new();
    let saved = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("fixtures/saved");
    for (version, rows) in [("v1", "i,j,k\n1,1,1\n"), ("v2", "by,to,from\nrail,y,Oslo\n")] {
        fs::write(folder.path("rows.csv"), rows).unwrap();
        for model in ["cp.npz", "tucker.npz"] {
            fs::copy(saved.join(version).join(model), folder.path("model.npz")).unwrap();
            let (code, answer, said) = folder.output("predict model.npz rows.csv");
            let has_no_labels = said.contains("no labels on the axes [0, 1, 2]")
                && said.contains("positions from 0");
            assert!(
                code == Some(0) && if version == "v1" { has_no_labels } else { said.is_empty() },
                "{said}"
            );
            let value: f64 = answer.trim().rsplit(',').next().unwrap().parse().unwrap();
            assert!((value - 12.0).abs() < 1e-9, "{version}/{model}: {answer}");
        }
    }
    fs::copy(saved.join("v2/labelled.npz"), folder.path("x.npz")).unwrap();
    folder.run("convert x.npz x.csv");
    let rows = fs::read_to_string(folder.path("x.csv")).unwrap();
    assert!(rows.starts_with("from,to,by,value\nBodø,x,air,1\nBodø,x,rail,2\nBodø,x,sea,0\n"));
}

#[test]
fn alist_files_are_converted_both_ways() {
    let (folder, unpadded) = (Folder::new(), "3 2\n2 2\n1 2 1\n2 2\n1\n1 2\n2\n1 2\n2 3\n");
    fs::write(folder.path("code"), unpadded).unwrap();
    folder.run("convert code h.npz");
    assert_eq!(
        folder.dense::<bool>("h.npz"),
        array![[true, true, false], [false, true, true]].into_dyn()
    );
    folder.run("convert h.npz h.alist --unpadded");
    assert_eq!(fs::read_to_string(folder.path("h.alist")).unwrap(), unpadded);
}

#[test]
fn completion_sees_a_stored_zero_of_any_type() {
    let folder = Folder::new();
    for dtype in ["bool", "uint8", "int64", "float16", "float32", "float64"] {
        let text = format!("# tenuis: dtype={dtype}\n1 1 1\n1 2 1\n2 1 1\n2 2 0\n");
        fs::write(folder.path("liked.tns"), text).unwrap();
        folder.run("convert liked.tns liked.npz");
        folder.run("cp liked.npz --rank 2 --observed-only --regularization 1e-6 -o model.npz");
        let model: tenuis::CpModel<f64> =
            LoadOptions::new().load(folder.path("model.npz")).unwrap();
        assert!(model.get(&[1, 1]).unwrap().abs() < 0.01, "{dtype}");
    }
    fs::write(folder.path("masked.tns"), "1 1 1\n1 2 -0.0\n2 2 3\n").unwrap();
    let (_, _, said) = folder.output("cp masked.tns --rank 1 --observed-only -o model.npz");
    assert!(said.contains("1 entries are -0.0"), "{said}");
}

#[test]
fn advice_names_the_flags_of_the_command() {
    let folder = Folder::new();
    fs::write(folder.path("long.tns"), "# tenuis: shape=2x4000000000x4000000000x9\n1 1 1 1 1\n")
        .unwrap();
    fs::write(folder.path("words.tns"), "a b 1\nc d 2\n").unwrap();
    tenuis::save(folder.path("ones.npz"), &tenuis::ones::<f64>(&[2, 2]).unwrap()).unwrap();
    for (arguments, advice) in [
        ("unfold long.tns --mode 0 -o y.npz", "; give --compact"),
        ("unfold long.tns --mode 0 --csc -o y.npz", "; give --compact, or leave out --csc"),
        ("info x.tns --size-limit 5", "raise --size-limit"),
        ("info words.tns", "use `tenuis build`"),
        ("cp ones.npz --rank 1 -o y.npz", "; save the tensor with a fill value of zero"),
        ("convert x.tns y.mtx", "; use `tenuis unfold`"),
    ] {
        let (code, _, said) = folder.output(arguments);
        assert!(code == Some(1) && said.contains(advice), "{arguments}: {said}");
    }
}
