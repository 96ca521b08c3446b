"""The way out that an error gives can be followed in Python."""

import io
import re
from pathlib import Path

import pytest

import tenuis as sparse
from tenuis import _errors

ROOT = Path(__file__).parents[2]

#: The files whose messages no call from Python can raise.
UNREACHED = re.compile(
    r"bin/|interop/|tests|gf2/|matrix/|operators\.rs|blocks\.rs|ell\.rs|target\.rs|decompose/svd\.rs"
)

#: Arguments, and members of files, which are no attributes of the package.
OTHER_NAMES = {
    "compressed_axes", "day_first", "decimal_comma", "export_data", "factor_0", "fill_value",
    "load_svmlight_file", "observed_only", "size_limit", "skip_columns", "date_unit",
}  # fmt: skip


def messages():
    """The text of each string in the crate that has several words."""
    for path in (ROOT / "src").rglob("*.rs"):
        code = re.sub(r"(?m)^\s*(//|note =|message =).*|'\\?\"'", "", path.read_text())
        code = code.partition("#[cfg(test)]\nmod tests {")[0]
        for text in re.findall(r'(?s)"((?:[^"\\]|\\.)*)"', code):
            if " " in text:
                yield path.relative_to(ROOT).as_posix(), re.sub(r"\\\n\s*", "", text)


def test_each_translation_is_of_a_message_that_exists():
    everything = "\n".join(text for _, text in messages())
    assert [advice for advice in _errors.ADVICE if advice not in everything] == []


def test_no_advice_names_what_only_rust_has():
    strangers = []
    for path, text in messages():
        advice = _errors.in_python(re.sub(r"\{[^}]*\}", "", text))
        if re.search(r"(^|; )(use|call|set|give|or|pass|raise) |, or ", advice):
            names = re.findall(r"\b(?:[a-z]+_\w+|\w+::\w+|Coo|Csr|Csc|Gcxs|Gmres)\b", advice)
            unknown = [it for it in names if it not in OTHER_NAMES and not hasattr(sparse, it)]
            strangers += [(path, it) for it in unknown if not UNREACHED.search(path)]
    assert strangers == []


def test_the_advice_on_a_fill_value_works():
    x = sparse.full((3, 3), 1.0)
    with pytest.raises(sparse.FillValueError, match="set the array's fill_value to 0"):
        sparse.cp(x, 1)
    x.fill_value = 0
    assert sparse.cp(x, 1).weights.tolist() == [0]


def test_a_table_of_words_is_sent_to_read_csv():
    with pytest.raises(sparse.FormatError, match="use read_csv"):
        sparse.load(io.BytesIO(b"ann likes 1\nbob knows 2\n"))
