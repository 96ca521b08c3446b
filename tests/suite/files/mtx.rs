//! Matrix Market.

use proptest::prelude::*;
use tenuis::ErrorKind::*;
use tenuis::ndarray::{Array2, array};
use tenuis::prelude::*;
use tenuis::{Complex, FileFormat, Result, SaveOptions, Symmetry};

use super::archives::{read, written_with};
use crate::common::*;

fn parse<T: Element>(kind: &str, body: &str) -> Result<Coo<T>> {
    read(format!("%%MatrixMarket {kind}\n{}", body.replace('|', "\n")).as_bytes())
}

fn options() -> SaveOptions {
    SaveOptions::new().format(FileFormat::Mtx)
}

#[test]
fn every_layout_field_and_symmetry_is_read() {
    let check = |kind: &str, body: &str, expected: Array2<f64>| {
        assert_means(&parse(kind, body).unwrap(), &expected.into_dyn())
    };
    check(
        "matrix coordinate real general",
        "% note||2 3 3|1 3 .5|2 1 4|2 1 1",
        array![[0., 0., 0.5], [5., 0., 0.]],
    );
    check(
        "Matrix COORDINATE Integer Symmetric",
        "2 2 2|2 1 -3|2 2 7",
        array![[0., -3.], [-3., 7.]],
    );
    check("matrix coordinate real symmetric", "2 2 1|1 2 3", array![[0., 3.], [3., 0.]]);
    check("matrix coordinate real skew-symmetric", "2 2 1|2 1 3", array![[0., -3.], [3., 0.]]);
    check("matrix coordinate pattern symmetric", "2 2 2|1 1|2 1", array![[1., 1.], [1., 0.]]);
    check("matrix array real general", "2 3|1|2|3|0|5|6", array![[1., 3., 5.], [2., 0., 6.]]);
    check(
        "matrix array real symmetric",
        "3 3|1|2|3|4|5|6",
        array![[1., 2., 3.], [2., 4., 5.], [3., 5., 6.]],
    );
    check(
        "matrix array integer skew-symmetric",
        "3 3|1|2|3",
        array![[0., -1., -2.], [1., 0., -3.], [2., 3., 0.]],
    );
    check("matrix array real general", "2 1|inf|NaN", array![[f64::INFINITY], [f64::NAN]]);
    check("matrix coordinate real general", "0 4 0", Array2::zeros((0, 4)));

    let z = Complex::new;
    let hermitian = array![[z(1.0, 0.0), z(2.0, -3.0)], [z(2.0, 3.0), z(0.0, 0.0)]].into_dyn();
    assert_means(
        &parse("matrix coordinate complex hermitian", "2 2 2|1 1 1 0|2 1 2 3").unwrap(),
        &hermitian,
    );
    assert_means(&parse("matrix array complex hermitian", "2 2|1 0|2 3|0 0").unwrap(), &hermitian);
    assert_means(
        &parse("vector coordinate real general", "3 1|2 5").unwrap(),
        &array![0., 5., 0.].into_dyn(),
    );
    assert_means(&parse("vector array real general", "2|0|5").unwrap(), &array![0., 5.].into_dyn());
}

#[test]
fn text_as_people_save_it_is_read() {
    let saved = "\u{feff}My matrix\r\n%%MatrixMarket;matrix;coordinate;real;general\r\n2;2;1;;\r\nrow;column;value\r\n2;1,0e+00;1,5D0;;";
    assert_eq!(
        read::<f64>(saved.as_bytes()).unwrap(),
        Coo::from_dense(&array![[0.0, 0.0], [1.5, 0.0]])
    );
}

#[test]
fn odd_but_sound_files_are_read() {
    let buried = format!(
        "{}%%Matrix Market matrix array real general\n2 1\n1,5\n-2,25",
        "% note\n".repeat(40)
    );
    assert_eq!(read::<f64>(buried.as_bytes()).unwrap().values(), [1.5, -2.25]);
    let first_is_nan =
        parse::<Complex<f64>>("vector array complex general", "2|NaN NaN|inf 0").unwrap();
    assert!(first_is_nan.values()[0].im.is_nan() && first_is_nan.values()[1].re.is_infinite());
}

#[test]
fn a_wrong_file_says_why() {
    let mistakes = [
        ("tensor coordinate real general", "", Format, "line 1: the banner has \"tensor\""),
        ("matrix array pattern general", "", Format, "\"pattern\""),
        ("matrix coordinate real", "", Format, "where general"),
        ("matrix coordinate real general", "2 2|1 1 1", Format, "line 2: expected the size"),
        ("matrix coordinate real general", "2 2 2|1 1 1", Format, "cut off"),
        (
            "matrix coordinate real general",
            "2 2 1|1 1 1|2 2 1",
            Format,
            "promises 1 entries, but there are 2",
        ),
        ("matrix coordinate real general", "2 2 1|0 1 1", OutOfBounds, "line 3: index 0"),
        ("matrix coordinate real general", "2 2 1|1 1", Format, "line 3"),
        ("matrix coordinate integer general", "2 2 1|1 1 0.5", DType, "line 3"),
        ("matrix coordinate complex general", "2 2 1|1 1 1 1", DType, "complex128"),
        ("matrix coordinate real symmetric", "2 3 0", Format, "must be square"),
        ("matrix coordinate real symmetric", "2 2 2|1 2 1|2 1 1", Format, "both sides"),
        ("matrix coordinate real skew-symmetric", "2 2 1|1 1 1", Format, "diagonal"),
        ("matrix array real general", "4000000000 4000000000", TooLarge, "size limit"),
    ];
    for (kind, body, error, message) in mistakes {
        assert_fails(parse::<f64>(kind, body), error, &[message]);
    }
}

#[test]
fn what_the_format_cannot_hold_is_refused() {
    let x = Coo::from_dense(&array![[1.0, 2.0], [3.0, 0.0]]);
    assert_fails(written_with(options(), &x.with_fill_value(9.0)), FillValue, &["9"]);
    assert_fails(
        written_with(options().symmetry(Symmetry::Symmetric), &x),
        Value,
        &["not symmetric"],
    );
    assert_fails(written_with(options().pattern(true), &x), Value, &["not 1"]);
    assert_fails(
        written_with(options(), &Coo::<f64>::new(&[2, 2, 2]).unwrap()),
        Shape,
        &["[2, 2, 2]"],
    );
}

#[test]
fn patterns_and_arrays_are_written_as_the_format_says() {
    let text = |bytes: Result<Vec<u8>>| String::from_utf8(bytes.unwrap()).unwrap();
    let x = Coo::from_dense(&array![[0.0, 1.0], [1.0, 1.0]]);
    assert_eq!(
        text(written_with(options().pattern(true).symmetry(Symmetry::Symmetric), &x)),
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n"
    );
    assert_eq!(
        text(written_with(
            options().dense(true),
            &Coo::from_dense(&array![[0i64, 2], [3, 4]]).with_fill_value(9)
        )),
        "%%MatrixMarket matrix array integer general\n2 2\n9\n3\n2\n4\n"
    );
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn every_form_round_trips(size in 0..6usize, which in 0..4usize, dense: bool, gzip: bool, seed: u64) {
        let values = [Complex::new(1.0, -2.0), Complex::new(0.5, 0.0), Complex::new(0.0, 3.0)];
        let a = Case::new(&[size, size], &values, Complex::ZERO, seed).dense;
        let (symmetry, matrix) = [
            (Symmetry::General, a.clone()),
            (Symmetry::Symmetric, &a + &a.t()),
            (Symmetry::SkewSymmetric, &a - &a.t()),
            (Symmetry::Hermitian, &a + &a.t().mapv(|z| z.conj())),
        ][which].clone();
        let bytes = written_with(options().symmetry(symmetry).dense(dense).compressed(gzip), &Coo::from_dense(&matrix))?;
        assert_means(&read(&bytes)?, &matrix);
    }
}
