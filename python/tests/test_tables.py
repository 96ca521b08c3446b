"""Labelled arrays from data frames and CSV files."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import tenuis as sparse

pytestmark = pytest.mark.filterwarnings("error")

MONTHS = ["Jan", "Feb", "Mar", "Apr"]


def ordered(items, categories=MONTHS):
    return pd.Categorical(items, categories, ordered=True)


def assert_built(built, values, **labels):
    assert built[0].todense().tolist() == values
    assert {name: it.tolist() for name, it in built[1].items()} == labels


ORDERED = {
    "pandas": lambda frame: frame,
    "dict": lambda frame: {name: frame[name].array for name in frame},
    "arrow": pa.table,
    "arrow in chunks": lambda frame: pa.concat_tables([pa.table(frame[:1]), pa.table(frame[1:])]),
    "arrow in pandas": lambda frame: pa.table(frame).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": lambda frame: pl.from_pandas(frame).cast({"month": pl.Enum(MONTHS)}),
}


@pytest.mark.parametrize("kind", ORDERED)
def test_an_ordered_categorical_keeps_its_order(kind):
    frame = pd.DataFrame({"month": ordered(["Apr", "Jan", None, "Feb", "Jan"]), "n": range(1, 6)})
    with pytest.warns(UserWarning, match="1 of 5 rows"):
        built = sparse.from_frame(ORDERED[kind](frame), ["month"], "n")
    assert_built(built, [7, 4, 1], month=["Jan", "Feb", "Apr"])


@pytest.mark.parametrize("categories", [[3, 1, 2], ["low", 5, "high"], [2.5, -1.0, 0.0]])
def test_categories_of_any_type_keep_their_order(categories):
    frame = {"k": ordered(categories[::-1], categories), "n": [1, 2, 3]}
    assert_built(sparse.from_frame(frame, ["k"], "n"), [3, 2, 1], k=categories)


def test_axes_that_share_labels_share_their_order():
    frame = {"a": ordered(["Mar", "Jan"]), "b": ["Feb", "Jan"]}
    built = sparse.from_frame(frame, ["a", "b"], same=["a", "b"])
    assert_built(built, [[1, 0, 0], [0, 0, 0], [0, 1, 0]], a=MONTHS[:3], b=MONTHS[:3])
    for other in (["Feb", "May"], ordered(["Feb", "Jan"], MONTHS[::-1])):
        with pytest.warns(UserWarning, match="sorted"):
            _, labels = sparse.from_frame(frame | {"b": other}, ["a", "b"], same=["a", "b"])
        assert labels["a"].tolist() == sorted({"Mar", "Jan", *other})


def test_groups_that_overlap_share_one_list():
    frame = {"a": [1], "b": [2], "c": [3]}
    x, _ = sparse.from_frame(frame, ["a", "b", "c"], same=[["a", "b"], ["b", "c"]])
    assert (x.shape, x.coords.tolist()) == ((3, 3, 3), [[0], [1], [2]])


@pytest.mark.parametrize(
    "column",
    [
        pd.array([True, None, False, True], "boolean"),
        pd.array([True, None, False, True], "bool[pyarrow]"),
        pd.array([1, None, 0, 1], "Float32"),
        pd.array(["1", None, "0", "1"], "string"),
        pl.Series([True, None, False, True]),
        pa.array([True, None, False, True]),
        [True, pd.NA, False, True],
        np.ma.array([1, 9, 0, 1], mask=[0, 1, 0, 0]),
    ],
)
def test_a_missing_item_of_any_type_leaves_its_row_out(column):
    frame = {"k": ["a", "a", "b", "a"], "v": column}
    with pytest.warns(UserWarning, match="1 of 4 rows"):
        x, _ = sparse.from_frame(frame, ["k"], "v")
    assert x.data.tolist() == [2, 0]
    with pytest.warns(UserWarning, match="1 of 4 rows"):
        assert sparse.from_frame(frame, ["v"])[0].data.tolist() == [1, 2]


@pytest.mark.parametrize("table", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_an_integer_is_the_position_of_a_frames_column(table):
    frame = table({"id": ["a", "b"], "0": [10, 20], "1": [7, 8]})
    assert sparse.from_frame(frame, [0], 1)[0].data.tolist() == [10, 20]
    assert sparse.from_frame(frame, [0], "1")[0].data.tolist() == [7, 8]


def test_an_integer_is_a_name_where_integers_name_the_columns():
    frame = pd.DataFrame({1: ["a"], 0: ["b"], 2: [5]})
    x, labels = sparse.from_frame(frame, [0, 1], 2, same=[0, 1])
    assert (x.todense().tolist(), labels[0].tolist()) == ([[0, 0], [5, 0]], ["a", "b"])


@pytest.fixture
def read(tmp_path):
    def read(text, *columns, **settings):
        (tmp_path / "rows.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return sparse.read_csv(tmp_path / "rows.csv", *columns, **settings)

    return read


def test_an_integer_is_a_position_and_a_string_a_name(read):
    text = "id,0,1\na,10,7\n"
    assert_built(read(text, [0], 1), [10], id=["a"])
    assert_built(read(text, np.arange(1), "1"), [7], id=["a"])
    assert_built(read(text, ["0"], 2), [7], **{"0": ["10"]})
    assert_built(read(text, [0], 2, header=None), [7, 1], **{"0": ["a", "id"]})
    assert read(text, [1, 2], same=[1, 2])[1]["1"].tolist() == ["7", "10"]


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_unix_times_agree_with_numpy(read, unit):
    seconds = np.random.default_rng(0).integers(-(2**31), 2**32, 2000)
    times = seconds.astype("M8[s]").astype(f"M8[{unit}]")
    x, labels = read("\n".join(map(str, ["t", *times.astype(np.int64)])), ["t:day"])
    days, counts = np.unique(times.astype("M8[D]"), return_counts=True)
    assert_built((x, labels), counts.tolist(), **{"t:day": days.astype(str).tolist()})


def test_read_csv_warns_of_the_rows_that_it_leaves_out(read):
    text = pd.DataFrame({"day": [20240102, None], "n": [1, 2]}).to_csv()
    with pytest.warns(UserWarning, match="1 of 2 rows") as caught:
        assert_built(read(text, ["day:day"], "n"), [1], **{"day:day": ["2024-01-02"]})
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("encoding", "label"),
    [
        ("latin_1", "Zürich"), ("cp1250", "Łódź"), ("iso8859_2", "Łódź"), ("koi8_r", "Омск"),
        ("mac_roman", "Zürich"), ("shift_jis", "東京"), ("euc_jp", "東京"), ("gb18030", "北京"),
        ("cp949", "서울"), ("big5", "臺北"), ("utf-8-sig", "東京"), ("utf-16", "東京"),
        ("utf_16_be", "東京"), ("utf-32", "東京"),
    ],
)  # fmt: skip
def test_encodings_have_pythons_names(read, encoding, label):
    text = f"n,{label}\n2,{label}\n".encode(encoding)
    assert_built(read(text, [label], "n", encoding=encoding), [2], **{label: [label]})


@pytest.mark.parametrize(
    ("text", "axis", "advice", "setting", "labels"),
    [
        ("196,242\n186,302\n", 0, "set header to False, or to True", False, ["186", "196"]),
        (b"k\n\xc4\xe0\n", "k", "set encoding", "cp1251", ["Да"]),
        ("t\n01/02/2024\n", "t:day", "set day_first to True or False", True, ["2024-02-01"]),
        ("t\n86400000\n1735668000000\n", "t:year", "set date_unit", "ms", ["1970", "2024"]),
        ("a,b\n1,2\n#3,4\n", "a", "set comments to True, or to False", True, ["1"]),
    ],
)
def test_advice_names_a_setting_of_read_csv(read, text, axis, advice, setting, labels):
    with pytest.raises((UserWarning, sparse.FormatError), match=advice):
        read(text, [axis])
    (found,) = read(text, [axis], **{advice.split()[1]: setting})[1].values()
    assert found.tolist() == labels
