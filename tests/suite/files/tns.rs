//! FROSTT text.

use proptest::prelude::*;
use tenuis::ErrorKind::*;
use tenuis::ndarray::{Array1, array};
use tenuis::prelude::*;
use tenuis::{Complex, FileFormat, LoadOptions, SaveOptions, f16};

use super::archives::{gzipped, read, written_with};
use crate::common::*;

const CLEAN: &str = "1 1 2 1.5\n2 3 1 -0.001\n12 1 4 250\n";

fn clean() -> Coo<f64> {
    Coo::from_coords(&[12, 3, 4], &[[0, 1, 11], [0, 2, 0], [1, 0, 3]], &[1.5, -0.001, 250.0])
        .unwrap()
}

fn text<T: Element>(x: &impl SparseArray<T>) -> Vec<u8> {
    written_with(SaveOptions::new().format(FileFormat::Tns), x).unwrap()
}

#[test]
fn text_as_people_save_it_gives_the_clean_tensor() {
    let utf16 = |bom: &str, unit: fn(u16) -> [u8; 2]| {
        format!("{bom}{CLEAN}").replace('\n', "\r\n").encode_utf16().flat_map(unit).collect()
    };
    let spellings = [
        CLEAN.into(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "  \n\n \t\n   "),
        CLEAN.trim_end().into(),
        CLEAN.replace(' ', "\t"),
        CLEAN.replace(' ', "\u{a0}").replace('-', "\u{2212}"),
        CLEAN.replace(' ', ","),
        CLEAN.replace(' ', ", ").replace('\n', ",,\n,,,\n"),
        CLEAN.replace(' ', ";"),
        format!("sep=;\n{}", CLEAN.replace(' ', ";").replace('.', ",")),
        CLEAN.replace(' ', "\t").replace('.', ","),
        CLEAN.replace('\n', " # a remark\n% another\n"),
        format!("Flights in 2013\n\ni j k value\n{CLEAN}\u{1a}"),
        "\"mode_1\",\"mode_2\",\"mode_3\",\"count\"\n\"1\",\"1\",\"2\",\"1,5\"\n2,3,1,\"-0,001\"\n12,1,4,250".into(),
        "1.0e+00 1.000000000000000000e+00 2. +1.5E0\n2 3 1 -1D-3\n1.2e+01 01 4.0 0.25+003".into(),
        format!("3D tensor\nmode 1,mode 2,mode 3,value\n{}", CLEAN.replace(' ', ",")),
        format!("SPTENSOR\n3\n12 3 4\n3\n{CLEAN}"),
        format!("3 3\n12 3 4\n{CLEAN}"),
        "0 0 1 1.5\n11 0 3 100\n1 2 0 -0.001\n11 0 3 150\n".into(),
    ];
    let encodings = [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        format!("\u{feff}{CLEAN}").chars().flat_map(|it| u32::from(it).to_le_bytes()).collect(),
        [b"# mesur\xe9 \xe0 Z\xfcrich\n", CLEAN.as_bytes(), b"# \x93end\x94"].concat(),
        [gzipped(&CLEAN.as_bytes()[..13]), gzipped(&CLEAN.as_bytes()[13..])].concat(),
    ];
    for bytes in spellings.into_iter().map(String::into_bytes).chain(encodings) {
        let context = String::from_utf8_lossy(&bytes).into_owned();
        assert_eq!(
            read::<f64>(&bytes).unwrap_or_else(|error| panic!("{error} in {context:?}")),
            clean(),
            "{context:?}"
        );
    }
}

#[test]
fn wrong_or_ambiguous_text_gives_the_line_and_the_cause() {
    let mistakes = [
        ("1 1 1.5\n\n1 2\n", Format, "line 3: it has 2 fields, not 3"),
        ("1 1 1.5\r\n1 2 3 4\r\n", Format, "line 2: it has 4 fields"),
        ("1 1 1.5\n1 2 abc\n", Format, "line 2: \"abc\" is not a number"),
        ("1 1 1.5\n1 2 1.5x\n", Format, "line 2: \"1.5x\""),
        ("1 1 1.5\ni j value\n", Format, "line 2: \"i\" is not a whole number"),
        ("1 1.5 1.5\n", Format, "line 1: \"1.5\" is not a whole number"),
        ("1 -1 1.5\n", OutOfBounds, "line 1: -1 is not a valid index"),
        ("1 99999999999999999999 1.5\n", OutOfBounds, "line 1"),
        ("1 1 1e999\n", DType, "line 1: the value 1e999 does not fit float64"),
        ("x 1 1.5\n1 2 3\n", Format, "line 1"),
        ("1 1 oops\n1 2 3\n", Format, "line 1"),
        ("1 x y\n1 2 3\n", Format, "line 1"),
        ("one two 1.5\n1 2 3\n", Format, "line 1: \"one two 1.5\" may be a title or broken data"),
        ("NA,NA,NA\n1,2,3\n", Format, "line 1"),
        ("NA,3,\n1,2,3\n", Format, "line 1"),
        ("NA,2,7.5 kg\n1,2,3\n", Format, "line 1"),
        ("******  7.50\n1 2 3\n", Format, "line"),
        ("1 l l.5\n1 2 3 4\n", Format, "line 1"),
        ("1 1 1.#INF\n", Format, "line 1: \"1.#INF\" is not a number"),
        ("1,1,1\n#N/A,2,7.5\n", Format, "line 2"),
        (",i,j,x\n0,1,1,1.5\n", Format, "line 1: the first column has no name"),
        ("\"i\" \"j\" \"x\"\n\"1\" 1 1 1.5\n", Format, "line 1: there is one column more"),
        ("i\tj\tk\tvalue\n1\t\t2\t1.5\n", Format, "line 1: there are more column names"),
        ("1.23457e+06 1 1.5\n", Format, "line 1: the index 1.23457e+06 has lost"),
        ("1.000\t2\t3,5\n", Format, "line 1"),
        ("3\n2 3 4\n", Format, "line 1: \"3\" has one field"),
        ("1 1 1\n2 2 1+2j\n", DType, "line 2: the value 1+2j is complex"),
        ("i,j,count\n1,1,\n2,2,\n", Format, "line 1: the column \"count\" is empty"),
        ("Value,Row Id,Col Id\n5,1,1\n", Format, "line 1: the column of values must be the last"),
        ("1 1 (0.25)\n", Format, "line 1: \"(0.25)\" is not a number"),
        (
            "1 1 1,234\n1 2 3\n",
            Format,
            "line 1: the comma in its value may mark decimals or thousands",
        ),
        ("1;1;1.234\n1;2;3,5\n", Format, "line 2: its value has a comma, but line 1 has a point"),
        ("1;1.000;3\n", Format, "line 1: the index 1.000"),
        ("2 2\n5 5\n1 1 1\n", Format, "promises 2 entries, but there are 1"),
        (
            "2 1\n5 5\n\n1 6 1\n",
            OutOfBounds,
            "line 4: index 6 in column 2 is outside an axis of length 5",
        ),
        ("sptensor\n2\n5\n", Format, "line 3: expected the lengths of the axes"),
        ("2 0\n5 5\n", Format, "line 1: this may be the header"),
        ("# tenuis: dtype=quad\n1 1\n", Format, "line 1: cannot read dtype=quad"),
        ("# nothing\n", Format, "no entries"),
    ];
    for (text, kind, message) in mistakes {
        assert_fails(read::<f64>(text.as_bytes()), kind, &[message]);
    }
    assert_fails(
        read::<u8>(b"1 255\n2 256\n"),
        DType,
        &["line 2: the value 256 does not fit uint8"],
    );
    assert_fails(read::<i64>(b"1 0.5\n"), DType, &["line 1"]);
    assert_fails(read::<f64>(&vec![b'1'; 3 << 20]), Format, &["line 1", "megabyte"]);
}

#[test]
fn line_numbers_hold_far_into_a_file() {
    for end in ["\n", "\r\n", "\r"] {
        let mut text: String = (1..=900_000).map(|i| format!("{i} 1 0.5{end}")).collect();
        assert_eq!(
            read::<f64>(text.as_bytes()).unwrap().coords(0).unwrap(),
            Vec::from_iter(0..900_000)
        );
        text += "1 1 x";
        assert_fails(read::<f64>(text.as_bytes()), Format, &["line 900001:"]);
    }
}

#[test]
fn options_and_headers_settle_the_shape_and_the_base() {
    let with = |options: LoadOptions, text: &str| options.read_stream::<Coo<f64>>(text.as_bytes());
    assert_eq!(with(LoadOptions::new().index_base(0), CLEAN).unwrap().shape(), [13, 4, 5]);
    assert_eq!(with(LoadOptions::new().shape(&[20, 3, 9]), CLEAN).unwrap().shape(), [20, 3, 9]);
    assert_fails(
        with(LoadOptions::new().index_base(1), "1 1\n0 2\n"),
        OutOfBounds,
        &["line 2: index 0"],
    );
    assert_fails(
        with(LoadOptions::new().shape(&[5, 3, 4]), CLEAN),
        OutOfBounds,
        &["line 3: index 12"],
    );
    // These are entries of a vector, although the first could be a rank and a count.
    assert_eq!(
        read::<f64>(b"2 3\n4 5\n1 7\n").unwrap(),
        Coo::from_dense(&array![7.0, 3.0, 0.0, 5.0])
    );
    assert_eq!(read::<f64>(b"1 1\n9\n2 7\n").unwrap().shape(), [9]);
    assert_eq!(with(LoadOptions::new().shape(&[5, 5]), "2 0\n5 5\n").unwrap().nnz(), 0);
}

#[test]
fn the_writer_keeps_the_shape_and_the_type_in_a_comment() {
    let x = Coo::from_coords(&[2, 5], &[[1], [0]], &[0.1f32]).unwrap();
    assert_eq!(text(&x), b"# tenuis: shape=2x5 dtype=float32 entries=1\n2 1 0.1\n");
    assert_eq!(read::<f64>(&text(&x)).unwrap().values(), [f64::from(0.1f32)]);
    assert_fails(read::<i64>(&text(&x)), DType, &["float32", "int64"]);
    assert_fails(
        read::<f64>(&text(&Coo::from_dense(&array![i64::MAX]))),
        DType,
        &["9223372036854775807"],
    );
}

#[test]
fn gzip_is_checked_and_the_size_limit_counts_what_it_gives() {
    let mut bytes = gzipped("1 1\n".repeat(100_000).as_bytes());
    assert_eq!(read::<f64>(&bytes).unwrap().values(), [1e5]);
    assert_fails(
        LoadOptions::new().size_limit(100_000).read_stream::<Coo<f64>>(&bytes[..]),
        TooLarge,
        &["100.0 kB"],
    );
    assert_fails(read::<f64>(&bytes[..bytes.len() - 3]), Format, &["cut off"]);
    let checksum = bytes.len() - 6;
    bytes[checksum] ^= 1;
    assert_fails(read::<f64>(&bytes), Format, &["damaged"]);
    assert_fails(read::<f64>(b"3 90000000000000\n9 9 9\n1 1 1 1\n"), TooLarge, &["size limit"]);
}

/// Every value is stored, so that zeros of both signs are too.
fn stored<T: Element>(values: &[T]) -> Coo<T> {
    Coo::from_coords(&[values.len()], &[Vec::from_iter(0..values.len())], values).unwrap()
}

#[track_caller]
fn assert_bits_survive<T: Element + bytemuck::NoUninit>(values: &[T]) {
    for format in [FileFormat::Tns, FileFormat::Mtx] {
        let back =
            read::<T>(&written_with(SaveOptions::new().format(format), &stored(values)).unwrap())
                .unwrap();
        assert!(
            bytemuck::cast_slice::<T, u8>(back.values()) == bytemuck::cast_slice::<T, u8>(values),
            "{format}: {back}"
        );
    }
}

#[test]
fn round_trips_keep_every_bit() {
    use rand::RngExt;
    let patterns: Array1<u64> = rng(1).random_iter().take(50_000).collect();
    let special =
        [0.0, -0.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, -f64::NAN, f64::MAX, 5e-324];
    let doubles: Vec<f64> = patterns
        .iter()
        .map(|&bits| f64::from_bits(bits))
        .filter(|it| !it.is_nan())
        .chain(special)
        .collect();
    assert_bits_survive(&doubles);
    assert_bits_survive(
        &doubles
            .iter()
            .zip(doubles.iter().rev())
            .map(|(&re, &im)| Complex::new(re, im))
            .collect::<Vec<_>>(),
    );
    assert_bits_survive(
        &patterns
            .iter()
            .map(|&bits| f32::from_bits(bits as u32))
            .filter(|it| !it.is_nan())
            .collect::<Vec<_>>(),
    );
    assert_bits_survive(
        &(0..=u16::MAX).map(f16::from_bits).filter(|it| !it.is_nan()).collect::<Vec<_>>(),
    );
    assert_bits_survive(&[i64::MIN, i64::MAX, 0, -1, 999_999_999_999_999_999]);
    assert_bits_survive(
        &patterns.iter().map(|bits| bits >> (bits % 64)).chain([u64::MAX]).collect::<Vec<_>>(),
    );
    assert_bits_survive(&[true, false]);
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn any_shape_round_trips(shape in shapes(), gzip: bool, seed: u64) {
        let case = Case::new(&shape, SPECIAL, 0.0, seed);
        let options = SaveOptions::new().format(FileFormat::Tns).compressed(gzip);
        assert_means(&read(&each_format!(&case.any_format(), x => written_with(options, x)?))?, &case.dense);
        let wide = read(&text(&case.wide()))?;
        prop_assert_eq!((bits(&wide), wide.shape()), (bits(&case.wide()), &stretched(&shape)[..]));
    }
}
