//! Labelled tensors from tables, and back.

use std::collections::BTreeMap;
use std::fmt::Write;

use rand::RngExt;
use tenuis::ndarray::array;
use tenuis::prelude::*;
use tenuis::table::{AxisLabels, Combine, DateOrder, DateUnit, Labelled, Table, write_rows};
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
    let (x, summary) = table.read(text.as_ref()).unwrap();
    assert_eq!((cells(&x), summary.warnings()), (expected, vec![]));
}

/// The entries of a table, whose one warning has these `phrases`.
#[track_caller]
fn warned(table: &Table, text: impl AsRef<[u8]>, phrases: &[&str]) -> Vec<(String, f64)> {
    let (x, summary) = table.read(text.as_ref()).unwrap();
    let warnings = summary.warnings();
    assert!(
        warnings.len() == 1 && phrases.iter().all(|it| warnings[0].contains(it)),
        "{warnings:?}"
    );
    cells(&x)
}

/// A table whose column `t` has the `fields` between bars, and whose column `n` counts them.
fn column(fields: &str) -> String {
    fields
        .split('|')
        .zip(0..)
        .fold("n\tt\n".into(), |text, (field, n)| format!("{text}{n}\t{field}\n"))
}

/// The day and the hour of each of `fields`.
fn hours(fields: &str, unit: Option<DateUnit>) -> tenuis::Result<String> {
    let table = unit.into_iter().fold(Table::new(["n", "t:day", "t:hour"]), Table::date_unit);
    let rows = cells(&table.read(column(fields).as_bytes())?.0);
    Ok(rows.iter().map(|it| it.0[2..].replace('|', " ")).collect::<Vec<_>>().join("|"))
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
        "City;Year;Sum\r\nZürich;2024;1.234,5\r\nBonn, DE;999;-2\r\n".into(),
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
    let western = b"City;Year;Sum\r\nZ\xfcrich;2024;1.234,5\r\n";
    assert_eq!(warned(&table, western, &["Windows-1252"]), [("Zürich|2024".into(), 1234.5)]);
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
    assert_eq!(order("01.02.24 31.12.23"), ("31.12.23 01.02.24".into(), true));
    assert_eq!(order("1/2024 12/2023"), ("12/2023 1/2024".into(), true));
    for versions in [
        "2.30.11",
        "13.1.10 2.30.11",
        "2.30.11 2.4.10 3.1.10",
        "10.31.12 13.10.11",
        "10-20-30 20-10-30",
    ] {
        assert_eq!(order(versions), (versions.into(), false));
    }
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
fn times_are_read_to_their_last_word() {
    let evening = "20241231T180000Z|20241231T1800+0100|20241231 18:00|2024-12-31t18:00:00.5-05:00|2025-W01-2T18|\
        2024-366T18:00|2024-12-31 6:00 P.M.|2024-12-31 6 p. m. EST|2024-12-31 6:00\u{202f}PM|2024-12-31 6.30pm|\
        2024-12-31 18:00 AMT|2024-12-31 18:00:00 +0100 CET|2024-12-31T18:00+01:00[Europe/Oslo]|31.12.2024 18.00 Uhr|\
        31/Dec/2024:18:00:00 +0000|Tue, 31 Dec 2024 18:00:00 GMT|Dec 31, 2024 6:00 PM Pacific Standard Time";
    for date in evening.split('|') {
        assert_eq!(hours(date, None).unwrap(), "2024-12-31 18", "{date}");
    }
    assert_eq!(
        hours("2024-12-31 12:05 A.M.|2024-12-31 12:05 P.M.", None).unwrap(),
        "2024-12-31 0|2024-12-31 12"
    );
    for time in [
        "6:00 P",
        "6:00 NACHM.",
        "6:00 EST PM",
        "6:00 Evening",
        "6:00 下午",
        "18:00 PM",
        "6:00-7:00 PM",
    ] {
        assert_fails(
            hours(&format!("2024-12-31 {time}"), None),
            ErrorKind::Format,
            &["not a date"],
        );
    }
    for date in ["Dec 31 18:00:00", "2024-12 18:00", "2024-13", "1.73567E+12"] {
        assert_fails(hours(date, None), ErrorKind::Format, &["not a date"]);
    }
}

#[test]
fn a_month_has_no_day() {
    for month in ["2024-12", "12/2024", "Dec 2024", "202412", "202412.0"] {
        assert_builds(&Table::new(["t:year", "t:month"]), column(month), &[("2024|2024-12", 1.0)]);
        assert_fails(hours(month, None), ErrorKind::Format, &["line 2", "no day"]);
    }
}

#[test]
fn a_column_of_numbers_has_one_form_and_one_unit() {
    for (numbers, expected) in [
        ("20240102.0|NaT|20241231.0", "2024-01-02 0|2024-12-31 0"),
        (
            "20241231180000|202401020930|20240102093000123",
            "2024-12-31 18|2024-01-02 9|2024-01-02 9",
        ),
        ("17760704|99991231", "1776-07-04 0|9999-12-31 0"),
        ("-31536000000|0|31536000000", "1969-01-01 0|1970-01-01 0|1971-01-01 0"),
        ("-31536000000|86400000|31536000000", "1969-01-01 0|1970-01-02 0|1971-01-01 0"),
        ("-0.5|86400|1735668000.25", "1969-12-31 23|1970-01-02 0|2024-12-31 18"),
        ("1735667999999999999|0", "2024-12-31 17|1970-01-01 0"),
        ("1735668000000000|2024-01-02", "2024-12-31 18|2024-01-02 0"),
        ("1.735668000000000000e+09", "2024-12-31 18"),
        // The first spells a date by chance.
        ("2024123118|2000000000|1735668000", "2034-02-21 8|2033-05-18 3|2024-12-31 18"),
    ] {
        assert_eq!(hours(numbers, None).unwrap(), expected);
    }
    // Hundreds of these spell a date, and are still Unix time.
    let seconds: Vec<String> = (2024120000..2024130000).map(|it: u32| it.to_string()).collect();
    assert_builds(
        &Table::new(["t:day"]),
        format!("t\n{}", seconds.join("\n")),
        &[("2034-02-21", 1e4)],
    );
    assert_fails(hours("20240102|20240230", None), ErrorKind::Format, &["line 3", "no day 30"]);
    for unclear in [
        "2024",
        "200112",
        "241231",
        "31122024",
        "45657.75",
        "2024123118",
        "20241301",
        "20240102|20241301",
        "20240102|1735668000",
        "1735668000|1735668000000",
        "202412311800|202413011800",
        "20241331180000",
        "10000000000",
        "2024123122|2024123123|2024123124",
    ] {
        assert_fails(hours(unclear, None), ErrorKind::Format, &["line ", "set date_unit"]);
    }
    for (number, unit, expected) in [
        ("2024123118", "digits", "2024-12-31 18"),
        ("2024123118", "s", "2034-02-21 8"),
        ("86400000", "ms", "1970-01-02 0"),
        ("-1", "us", "1969-12-31 23"),
        ("86400000000000", "ns", "1970-01-02 0"),
        ("20088", "days", "2024-12-31 0"),
        ("45657.7499999999", "spreadsheet", "2024-12-31 18"),
    ] {
        assert_eq!(hours(number, Some(unit.parse().unwrap())).unwrap(), expected);
    }
    assert_fails(
        hours("1735668000000", Some(DateUnit::Seconds)),
        ErrorKind::Format,
        &["not a date"],
    );
}

#[test]
fn an_integer_is_a_position_and_a_string_a_name() {
    let text = "id,0,1\na,10,7\n";
    assert_builds(&Table::new([0]).value(1), text, &[("a", 10.0)]);
    assert_builds(&Table::new([0usize, 1].iter()).value(2), text, &[("a|10", 7.0)]);
    assert_builds(&Table::new(["0"]).value("1"), text, &[("10", 7.0)]);
    assert_builds(&Table::new(["position=0"]).value("name=1"), text, &[("a", 7.0)]);
    assert_builds(&Table::new(["user_id"]), "User ID,n\na,1\n", &[("a", 1.0)]);
    assert_builds(&Table::new(["0:year"]).value("1"), "when,n\n2024-12-31,3\n", &[("2024", 3.0)]);
    assert_fails(Table::new(["2"]).read(text.as_bytes()), ErrorKind::Value, &["position=2"]);
    assert_fails(Table::new([2024]).read(&b"id,2024\n"[..]), ErrorKind::Value, &["write \"2024\""]);

    let (x, _) = Table::new([0, 1]).read(&b",0,1\n5,6,7\n"[..]).unwrap();
    assert_eq!([0, 1].map(|it| x.axes()[it].name()), ["position=0", "0"]);
}

#[test]
fn a_header_that_looks_like_data_is_reported() {
    let table = Table::new([0, 1]);
    for text in [
        "196\t242\t3\n186\t302\t3\n",
        "0 1\n0 2\n",
        "Ada,tea,4.5\nBo,jam,2\n",
        "2024-12-31,UA\n2024-12-30,AA\n",
        "cat,eats,mouse\nmouse,eats,grain\n",
        "/m/027rn,/m/06cx9\n/m/017dcd,/m/06v8s0\n",
    ] {
        assert_eq!(warned(&table, text, &["line 1", "set header to false"]).len(), 1);
        for (header, rows) in [(true, 1), (false, 2)] {
            let summary = table.clone().header(header).read(text.as_bytes()).unwrap().1;
            assert_eq!((summary.rows, summary.warnings()), (rows, vec![]));
        }
    }
    for header in ["who,what,n", "who,what,2024", "who,2023,2024"] {
        let text = format!("{header}\n1,{},3\n", if header.contains("what") { "tea" } else { "2" });
        assert!(table.read(text.as_bytes()).unwrap().1.warnings().is_empty());
    }
    assert_fails(
        Table::new(["user"]).read(&b"1,2\n3,4\n"[..]),
        ErrorKind::Value,
        &["set header to false"],
    );
}

#[test]
fn lists_of_edges_are_read_with_their_comments() {
    let (table, edges) = (Table::new([0, 1]), [("0|1", 1.0), ("2|0", 1.0)]);
    let snap = "# Directed graph: a.txt\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n2\t0\n";
    for text in [
        snap,
        "% sym unweighted\n% 2 3 3\n0 1\n2 0 \n",
        "% asym\r\n0 1 5 1200\r\n% an \"open quote\r\n2 0\r\n%",
        "\u{feff}#Source: here\n#Nodes: 3\n0 1\n2 0\n",
        "# lined up\n  0   1\n  2   0\n",
        "% bip\n0 1 1\t100\n2\t0 1\t200\n",
        "# from,to\n0,1\n# the end\n2,0\n",
        &format!("{}0 1\n2 0\n", "# a long licence\n".repeat(500)),
    ] {
        assert_builds(&table, text, &edges);
        assert_builds(&table.clone().header(false), text, &edges);
    }
    assert_builds(&Table::new(["FromNodeId", "tonodeid"]), snap, &edges);
    assert_builds(&Table::new(["a", "b"]), "% a b\n0 1\n2 0\n", &edges);
    assert_builds(&table, "# Edges, 2024\nfrom,to\n0,1\n#note\n2,0\n", &edges);
    assert_eq!(table.read(snap.as_bytes()).unwrap().0.axes()[0].name(), "FromNodeId");
    let bad = "# a\n0 1\n# \"b\n2\n";
    assert_fails(table.header(false).read(bad.as_bytes()), ErrorKind::Format, &["line 4"]);
}

#[test]
fn a_label_may_start_as_a_comment_does() {
    let (table, text) =
        (Table::new(["#tag"]).value("n"), "#tag,n\n#rust,5\n% up,2\n##ing,1\ngo,3\n");
    assert_builds(&table, text, &[("##ing", 1.0), ("#rust", 5.0), ("% up", 2.0), ("go", 3.0)]);
    assert_builds(&table.comments(true), text, &[("go", 3.0)]);
    let colours = Table::new([0]).value(1).header(false);
    assert_eq!(warned(&colours, "#ff0000,1\n123456,3\n", &["line 1", "taken for rows"]).len(), 2);

    let (table, text) = (Table::new(["a", "b"]), "a,b\n1,2\n# of items,3\n");
    assert_eq!(warned(&table, text, &["line 3", "taken for comments"]).len(), 1);
    assert_builds(&table.clone().comments(false), text, &[("# of items|3", 1.0), ("1|2", 1.0)]);
    assert_eq!(warned(&table, "a,b\n1,2\n#4,3\n", &["line 3", "taken for rows"]).len(), 2);
}

#[test]
fn two_colons_separate_fields() {
    let table = Table::new([0, 1]).value(3).header(false);
    let text = "1::Alien: Resurrection, The::Horror|Sci-Fi::5\n2::\"a::b\"::::4.5\n";
    assert_builds(&table, text, &[("1|Alien: Resurrection, The", 5.0), ("2|a::b", 4.5)]);
    assert_builds(&Table::new(["b", "a"]), "a::b\nx::y\n", &[("y|x", 1.0)]);
    let table = Table::new([0]).header(false);
    assert_builds(&table, "fe80::1\n", &[("fe80::1", 1.0)]);
    for text in ["a::b::c,2\n", "a::b::c 2\n"] {
        assert_builds(&table.clone().value(1), text, &[("a::b::c", 2.0)]);
    }
}

#[test]
fn a_row_may_lack_the_last_fields_if_they_are_unused() {
    let (text, rows) =
        ("k,v,note,more\na,1\nb,2,x\nc,3,y,z\n", [("a", 1.0), ("b", 2.0), ("c", 3.0)]);
    assert_builds(&Table::new(["k"]).value("v"), text, &rows);
    assert_fails(
        Table::new(["note"]).read(text.as_bytes()),
        ErrorKind::Format,
        &["line 2", "2 fields"],
    );
    let table = Table::new([0]).value(1).header(false);
    assert_builds(&table, "a,1,x\nb,2\nc,3\n", &rows);
    assert_builds(&table, "1 2\n3 4 0.5\n5 6\n", &[("1", 2.0), ("3", 4.0), ("5", 6.0)]);
    warned(&table, "a,1\nb,2,5\nc,3\n", &["line 2", "more fields"]);
    warned(&table, "a,1,x\nb,2,y\nc,3", &["line 3", "cut off"]);
    for text in
        ["user id,item\n1,2\n3,4\n", "user id\titem\n1\t2\n3\t4\n", "user, id;item\n1;2\n3;4\n"]
    {
        assert_fails(Table::new(["user"]).read(text.as_bytes()), ErrorKind::Value, &["no column"]);
    }
}

#[test]
fn a_value_may_have_a_currency_or_a_percent_sign() {
    let read = |values: &str| {
        let (x, _) = Table::new(["n"]).value("t").read(column(values).as_bytes())?;
        tenuis::Result::Ok(x.inner().values().to_vec())
    };
    for (values, expected) in [
        ("52.88%|-3 %|0", &[52.88, -3.0, 0.0][..]),
        ("$4,000", &[4000.0]),
        ("$1.239|-$2|$-3|($1,000)|7", &[1.239, -2.0, -3.0, -1000.0, 7.0]),
        ("4.000\u{a0}€|1,5 €", &[4000.0, 1.5]),
        ("R$ 1.234,50|12-", &[1234.5, -12.0]),
    ] {
        assert_eq!(read(values).unwrap(), expected);
    }
    for (values, phrase) in [
        ("50%|0.5", "percentage"),
        ("$1|2 €", "in €"),
        ("4.000 €", "decimal_comma"),
        ("$4k", "not a finite number"),
        ("--$4", "not a finite number"),
        ("$", "not a finite number"),
    ] {
        assert_fails(read(values), ErrorKind::Format, &["line 2", phrase]);
    }
}

#[test]
fn an_encoding_is_given_or_guessed_aloud() {
    let table = Table::new(["k"]);
    let guessed = warned(&table, b"k,n\nBonn,1\nZ\xfcrich \x80,1\n", &["line 3", "set encoding"]);
    assert_eq!(guessed[1].0, "Zürich €");
    warned(&Table::new([0]), b"Gr\xf6\xdfe,n\na,1\n", &["line 1", "set encoding"]);
    // The second byte of the Japanese letter is a bar.
    for (name, label, expected) in [
        ("latin-1", &b"\xfc"[..], "ü"),
        ("CP1251", b"\xc4\xe0", "Да"),
        ("cp932", b"\x83\x7c", "ポ"),
    ] {
        let text = [b"k|n\n", &[label, b"|1\n"].concat().repeat(30_000)[..]].concat();
        assert_builds(&table.clone().encoding(name), text, &[(expected, 30_000.0)]);
    }
    let read = |name: &str| table.clone().encoding(name).read(&b"k\na\n\xfc\n"[..]);
    assert_fails(read("utf-8"), ErrorKind::Format, &["line 3", "not in UTF-8"]);
    assert_fails(read("klingon"), ErrorKind::Value, &["klingon", "shift_jis"]);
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
