//! Labelled tensors from tables, and back.

use std::collections::BTreeMap;
use std::fmt::Write;

use rand::RngExt;
use tenuis::ndarray::array;
use tenuis::prelude::*;
use tenuis::table::{AxisLabels, Combine, DateOrder, Labelled, Table, write_rows};
use tenuis::{ErrorKind, LoadOptions, load_npz};

use crate::common::{assert_fails, assert_reproducible, rng};

/// Each entry as its labels, joined by `|`, and its value.
fn cells(x: &Labelled) -> Vec<(String, f64)> {
    let labels =
        |at: &[usize]| at.iter().zip(x.axes()).map(|(&i, axis)| axis.label(i)).collect::<Vec<_>>();
    x.inner().into_iter().map(|(at, value)| (labels(&at).join("|"), value)).collect()
}

#[track_caller]
fn assert_builds(table: &Table, text: impl AsRef<[u8]>, expected: &[(&str, f64)]) {
    let expected: Vec<_> =
        expected.iter().map(|&(labels, value)| (labels.to_owned(), value)).collect();
    assert_eq!(cells(&table.read(text.as_ref()).unwrap().0), expected);
}

#[test]
fn one_table_reads_alike_however_it_was_saved() {
    let table = Table::new(["city", "year"]).value("sum");
    let plain = "city,year,sum\nZürich,2024,1234.5\n\"Bonn, DE\",999,-2\n";
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut gzip, plain.as_bytes()).unwrap();
    let forms: [Vec<u8>; 9] = [
        plain.into(),
        gzip.finish().unwrap(),
        format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        b"City;Year;Sum\r\nZ\xfcrich;2024;1.234,5\r\nBonn, DE;999;-2\r\n".into(),
        "sum\tyear\tcity\r1,234.5\t2024\tZürich\r-2\t999\tBonn, DE".into(),
        "Sales by city,,\n\ncity,year,sum\n,,\nZürich,2024,\"1,234.5\"\n\n\"Bonn, DE\",999,-2\n"
            .into(),
        ",city,year,sum\n0,Zürich,2024,1234.5\n1,\"Bonn, DE\",999,-2.0\n".into(),
        "\"city\",\"year\",\"sum\"\n\"1\",\"Zürich\",2024,1234.5\n\"2\",\"Bonn, DE\",999,-2\n"
            .into(),
        "sep=;\ncity;year;sum\nZürich;2024;1'234.5\nBonn, DE;999;\u{2212}2\n".into(),
    ];
    for form in forms {
        assert_builds(&table, form, &[("Bonn, DE|999", -2.0), ("Zürich|2024", 1234.5)]);
    }
}

#[test]
fn labels_are_in_the_order_of_numbers_dates_or_code_points() {
    let order = |labels: &str| {
        let (x, _) =
            Table::new(["k"]).read(format!("k\n{}", labels.replace(' ', "\n")).as_bytes()).unwrap();
        (x.axes()[0].labels().unwrap().join(" "), x.axes()[0].is_ordered())
    };
    assert_eq!(order("10 9 -1 2.5"), ("-1 2.5 9 10".into(), true));
    assert_eq!(
        order("31.12.2023 01.02.2024 15.01.2024"),
        ("31.12.2023 15.01.2024 01.02.2024".into(), true)
    );
    assert_eq!(order("b 10 é B 9"), ("10 9 B b é".into(), false));
}

#[test]
fn dates_give_their_parts_in_every_notation() {
    let table = Table::new(["t:year", "t:month", "t:day", "t:weekday", "t:hour"]);
    for date in [
        "2024-12-31T18:00:00Z",
        "31.12.2024 18:00",
        "12/31/2024 6:00 PM",
        "1735668000",
        "1735668000000",
    ] {
        assert_builds(
            &table,
            format!("t,n\n{date},1\n"),
            &[("2024|2024-12|2024-12-31|Tue|18", 1.0)],
        );
    }
    let (table, text) = (Table::new(["t:day"]), "t,n\n01/02/2024,1\n");
    assert_fails(
        table.read(text.as_bytes()),
        ErrorKind::Format,
        &["line 2", "told apart", "date_order"],
    );
    assert_builds(&table.clone().date_order(DateOrder::DayFirst), text, &[("2024-02-01", 1.0)]);
    assert_builds(&table.clone().date_order(DateOrder::MonthFirst), text, &[("2024-01-02", 1.0)]);
    assert_builds(
        &table,
        format!("{text}13/02/2024,1"),
        &[("2024-02-01", 1.0), ("2024-02-13", 1.0)],
    );
    assert_fails(
        table.read(&b"t,n\n2023-02-29,1"[..]),
        ErrorKind::Format,
        &["line 2", "no day 29"],
    );
}

#[test]
fn repeats_combine_and_missing_rows_are_counted() {
    let (table, text) = (Table::new(["k"]).value("v"), "k,v\na,3\n,1\na,8\nb,N/A\na,1\nb,\nc,0\n");
    let expected = [
        (Combine::Sum, 12.0),
        (Combine::Mean, 4.0),
        (Combine::Min, 1.0),
        (Combine::Max, 8.0),
        (Combine::Last, 1.0),
    ];
    for (combine, value) in expected {
        assert_builds(&table.clone().combine(combine), text, &[("a", value), ("c", 0.0)]);
    }
    let summary = table.read(text.as_bytes()).unwrap().1;
    assert_eq!((summary.rows, summary.skipped), (4, 3));
}

#[test]
fn axes_can_share_their_labels() {
    let table = Table::new([0, 1, 2]).header(false).same([0, 2]);
    let (x, _) = table.read(&b"cat\teats\tmouse\nmouse\teats\tgrain\n"[..]).unwrap();
    assert_eq!(x.inner().shape(), [3, 1, 3]);
    assert_eq!(cells(&x), [("cat|eats|mouse".into(), 1.0), ("mouse|eats|grain".into(), 1.0)]);
}

#[test]
fn a_bad_table_is_refused_with_its_line_and_column() {
    let read = |text: &str| Table::new(["k"]).value("v").read(text.as_bytes());
    assert_fails(read("key,v\na,1\n"), ErrorKind::Value, &["no column \"k\"", "[\"key\", \"v\"]"]);
    for (text, phrases) in [
        ("k,v\na,1\n\nb,many\n", &["line 4", "column \"v\"", "many"][..]),
        ("k,v\na,1\nb,2\nc,3,4\n", &["line 4", "3 fields"]),
        ("k,v\na,1\n\"b,2\nc,3\n", &["line 3", "never closed"]),
        ("k\tv\na\t1,234\n", &["line 2", "decimal_comma"]),
        ("k;v\na;1,5\nb;1.5\n", &["line 3", "line 2"]),
    ] {
        assert_fails(read(text), ErrorKind::Format, phrases);
    }
}

#[test]
fn a_table_of_many_blocks_agrees_with_a_map() {
    let (rng, mut text, mut sums) = (&mut rng(1), String::from("a,b,v\n"), BTreeMap::new());
    for _ in 0..400_000 {
        let (a, b, v) =
            (rng.random_range(0..3000), rng.random_range(0..40), rng.random_range(1..9));
        writeln!(text, "{a},\"two\nlines, \"\"{b:02}\"\" and more\",{v}").unwrap();
        *sums.entry((a, b)).or_insert(0.0) += f64::from(v);
    }
    let built = || cells(&Table::new(["a", "b"]).value("v").read(text.as_bytes()).unwrap().0);
    let expected =
        sums.into_iter().map(|((a, b), sum)| (format!("{a}|two\nlines, \"{b:02}\" and more"), sum));
    assert!(built().into_iter().eq(expected));
    assert_reproducible(built);
}

#[test]
fn labels_survive_an_npz_file_and_a_spreadsheet() {
    let labels = AxisLabels::new("=k", ["'=a", "-2", "-x", "=1+1", "@b", "日本"]);
    let x = Labelled::new(Coo::from_dense(&array![1.0, -2.0, 3.0, 4.0, 5.0, 6.5]), vec![labels])
        .unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.npz");
    x.save(&path).unwrap();
    assert_eq!(LoadOptions::new().load::<Labelled>(&path).unwrap().axes(), x.axes());
    assert_eq!(&load_npz::<f64>(&path).unwrap(), x.inner());

    let mut text = Vec::new();
    write_rows(&mut text, x.inner(), x.axes()).unwrap();
    assert_eq!(
        str::from_utf8(&text).unwrap(),
        "'=k,value\n''=a,1\n-2,-2\n'-x,3\n'=1+1,4\n'@b,5\n日本,6.5\n"
    );
    assert_eq!(cells(&Table::new(["=k"]).value("value").read(&text[..]).unwrap().0), cells(&x));
}

#[test]
fn rows_are_located_by_their_labels() {
    let axes = [AxisLabels::new("k", ["x", "y"]), AxisLabels::default()];
    let locate = |text: &str| Table::new(["k", "i"]).locate(text.as_bytes(), &[2, 9], &axes);
    assert_eq!(locate("i,k\n8,y\n0,x\n8,y\n").unwrap().coords(), [[1, 0, 1], [8, 0, 8]]);
    assert_fails(locate("i,k\n8,y\n0,z\n"), ErrorKind::OutOfBounds, &["line 3", "\"z\""]);
    assert_fails(locate("i,k\n9,y\n"), ErrorKind::OutOfBounds, &["line 2", "\"9\""]);
}
