//! What the command says beside its results.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use tenuis::{FileInfo, TextInfo};

/// The library's settings as its messages name them, and the flags for them.
const FLAGS: &[(&str, &str)] = &[
    ("set header to false, or to true", "give --no-header, or --header"),
    ("set header to false and", "give --no-header and"),
    ("set comments to false, or to true", "give --no-comments, or --comments"),
    ("set comments to true, or to false", "give --comments, or --no-comments"),
    ("set comments to false", "give --no-comments"),
    ("set comments to true", "give --comments"),
    ("set encoding to", "give --encoding with"),
    ("set date_unit to", "give --date-unit with"),
    ("set date_order", "give --day-first or --month-first"),
    ("set decimal_comma", "give --decimal comma or --decimal point"),
    ("set header to true to skip it, or to false", "give --header to skip it, or --no-header"),
    ("set skip_columns to 1, or to 0", "give --skip-columns 1, or 0"),
    ("set matrix to", "give --matrix with"),
    ("give the shape", "give --shape"),
    ("raise size_limit", "raise --size-limit"),
    ("pattern, header and skip_columns", "--pattern, --header and --skip-columns"),
    ("padded is a setting", "--unpadded is a setting"),
    ("needs observed_only", "needs --observed-only"),
    ("; to leave some whole, name the others with `modes`", ""),
    (
        "subtract the fill value first, or use with_fill_value to ignore it",
        "save the tensor with a fill value of zero",
    ),
    ("load the file as complex128, or start it", "start the file"),
    ("table::Table or ", ""),
    ("use fewer row axes, or unfold_csc", "give another --mode, or --csc"),
    ("use fewer row axes", "give another --mode"),
    ("use unfold_compact or unfold_csr", "give --compact, or leave out --csc"),
    ("use unfold_compact", "give --compact"),
    ("; unfold it", "; use `tenuis unfold`"),
];

/// `text` with its control characters spelled out, so that a label or a file name cannot steer a terminal.
pub fn printable(text: &str) -> String {
    let spelled =
        |it: char| if it.is_control() { it.escape_default().to_string() } else { it.to_string() };
    text.chars().map(spelled).collect()
}

/// Prints one line on standard error.
pub fn say(message: &str) {
    let line = message.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    let line = FLAGS.iter().fold(line, |line, (setting, flag)| line.replace(setting, flag));
    _ = writeln!(io::stderr(), "tenuis: {}", printable(&line));
}

/// How a text file was read.
pub fn reading(text: TextInfo) -> String {
    let hint = if text.repeats > 0 && text.value_columns == 1 {
        " (if the last column is an axis, give --pattern)"
    } else {
        ""
    };
    format!("{text}{hint}")
}

/// Whether anything was left out, summed or guessed.
pub fn is_notable(text: TextInfo) -> bool {
    text.title_lines + text.skipped_columns + text.repeats > 0
        || text.column_major == Some(false)
        || text.may_be_cut
}

/// Says how a text file was read: always to a person, and to a program if that is notable.
pub fn report_reading(path: &Path, file: FileInfo) {
    let Some(text) = file.text else { return };
    if is_notable(text) || io::stderr().is_terminal() {
        let base =
            file.index_base.map_or(String::new(), |base| format!("; indices count from {base}"));
        say(&format!("{}: {}{base}", path.display(), reading(text)));
    }
}

/// Whether `path` leads to standard output, where a summary would spoil the data.
pub fn is_standard_output(path: &Path) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let identity = |path: &Path| path.metadata().ok().map(|it| (it.dev(), it.ino()));
        identity(path).is_some_and(|it| Some(it) == identity("/dev/stdout".as_ref()))
    }
    #[cfg(not(unix))]
    path.as_os_str().eq_ignore_ascii_case("CON")
}
