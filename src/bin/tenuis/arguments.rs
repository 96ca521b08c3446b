//! The command line.

use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum};
use tenuis::table::DateUnit;
use tenuis::{FileFormat, LoadOptions};

/// Builds, inspects, converts, contracts and decomposes sparse tensors.
///
/// Inputs may be .npz (pydata/sparse or SciPy), dense .npy, FROSTT .tns, Matrix Market .mtx, .alist or
/// Rutherford-Boeing, also compressed with gzip, bzip2, xz or zstd. Their contents tell which; an output's extension does. Axes count from 0.
#[derive(Parser)]
#[command(name = "tenuis", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub loading: Loading,
}

#[derive(Args)]
#[command(next_help_heading = "Loading")]
pub struct Loading {
    /// The shape of a .tns input, in place of its header's or the smallest that fits
    #[arg(long, global = true, value_delimiter = ',', value_name = "A,B,C")]
    shape: Option<Vec<usize>>,
    /// Whether the indices of a .tns input count from 0 or 1 [default: 1 unless one is 0]
    #[arg(long, global = true, value_name = "0|1")]
    index_base: Option<usize>,
    /// A .tns input has positions only, and each line counts 1
    #[arg(long, global = true)]
    pattern: bool,
    /// A text input has a line of column names, even if they are numbers
    #[arg(long, global = true, conflicts_with = "no_header")]
    header: bool,
    /// A text input has no title or column names
    #[arg(long, global = true)]
    no_header: bool,
    /// Pass over the first columns of a .tns input, such as row numbers
    #[arg(long, global = true, value_name = "N")]
    skip_columns: Option<usize>,
    /// Which matrix to take from an .npz input that has several, such as adj for adj_data
    #[arg(long, global = true, value_name = "NAME")]
    matrix: Option<String>,
    /// Refuse an input that decompresses to more than this
    #[arg(long, global = true, value_name = "BYTES", default_value_t = LoadOptions::DEFAULT_SIZE_LIMIT)]
    size_limit: u64,
}

impl Loading {
    /// Inputs in other formats may stand beside the .tns ones that the settings are for.
    pub fn options(&self, path: &Path) -> LoadOptions {
        let (mut options, named) =
            (LoadOptions::new().size_limit(self.size_limit), FileFormat::from_path(path));
        if named.is_none_or(|format| format == FileFormat::Npz) {
            options = self.matrix.as_deref().into_iter().fold(options, LoadOptions::matrix);
        }
        if named.is_some_and(|format| format != FileFormat::Tns) {
            return options;
        }
        let options = self.shape.iter().fold(options, |options, shape| options.shape(shape));
        let options = self.header().into_iter().fold(options, LoadOptions::header);
        let options = self.skip_columns.into_iter().fold(options, LoadOptions::skip_columns);
        self.index_base.into_iter().fold(options, LoadOptions::index_base).pattern(self.pattern)
    }

    pub fn header(&self) -> Option<bool> {
        (self.header || self.no_header).then_some(self.header)
    }
}

impl Command {
    pub fn output(&self) -> Option<&Path> {
        match self {
            Self::Info { .. } => None,
            Self::Convert { output, .. }
            | Self::Einsum { output, .. }
            | Self::Unfold(Unfold { output, .. }) => Some(output),
            Self::Build(Build { output, .. }) | Self::Svd(Svd { output, .. }) => Some(output),
            Self::Cp(Cp { common, .. }) | Self::Tucker { common, .. } => Some(&common.output),
            Self::Spy { output, .. } | Self::Predict(Predict { output, .. }) => output.as_deref(),
        }
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Build a labelled tensor from the rows of a CSV or TSV file
    Build(Build),
    /// Print a tensor's shape, type, entries and the sizes of its slices
    Info {
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Save a tensor in another format, or as the rows of a .csv with its labels
    Convert {
        input: PathBuf,
        #[arg(value_parser = |text: &str| with_extension(text, "csv").or_else(|_| tensor_path(text)))]
        output: PathBuf,
        /// Leave out the zeros that pad the lists of an .alist file
        #[arg(long)]
        unpadded: bool,
    },
    /// Evaluate an Einstein summation, such as "ijk,jr,kr->ir"
    Einsum {
        #[arg(allow_hyphen_values = true)]
        subscripts: String,
        #[arg(required = true)]
        inputs: Vec<PathBuf>,
        /// Where to save the result
        #[arg(short, long, value_parser = tensor_path)]
        output: PathBuf,
    },
    /// Unfold a tensor into a matrix
    Unfold(Unfold),
    /// Decompose into a sum of components, and save the arrays weights, factor_0, ...
    Cp(Cp),
    /// Decompose by Tucker HOOI, and save the arrays core, factor_0, ...
    Tucker {
        /// A rank for each axis
        #[arg(long, required = true, value_delimiter = ',', value_name = "A,B,C")]
        ranks: Vec<usize>,
        #[command(flatten)]
        common: Decomposition,
    },
    /// Find the largest singular values of a matrix or an unfolding, and save u, s and vt
    Svd(Svd),
    /// Give a saved CP or Tucker model's value for each row of labels in a table, or of positions from 0
    /// where the model has no labels
    Predict(Predict),
    /// Show where the entries lie, seen along all but two axes
    Spy {
        input: PathBuf,
        /// The axes that run down and across [default: 0,1]
        #[arg(long, value_delimiter = ',', value_name = "A,B", allow_hyphen_values = true)]
        axes: Option<Vec<isize>>,
        /// Save a PNG picture, instead of drawing in the terminal
        #[arg(short, long, value_parser = |text: &str| with_extension(text, "png"))]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Build {
    /// The table, which may be compressed, or - for standard input
    pub input: PathBuf,
    /// A column for each axis, by name or by position from 0; write name=2 or position=2 where a word could
    /// be either. For a part of a date add :year, :month, :day, :weekday, :hour, :month-of-year or
    /// :day-of-month
    #[arg(long, required = true, value_delimiter = ',', value_name = "A,B,C")]
    pub axes: Vec<String>,
    /// The column of values [default: count the rows]
    #[arg(long, value_name = "COLUMN")]
    pub value: Option<String>,
    /// Axes that share one list of labels; may be given again
    #[arg(long, value_name = "A,B")]
    pub same: Vec<String>,
    /// How rows with the same labels become one
    #[arg(long, value_enum, default_value_t = Combine::Sum)]
    pub combine: Combine,
    /// What marks the decimals of a value, where the values do not show it
    #[arg(long, value_enum)]
    pub decimal: Option<Decimal>,
    #[command(flatten)]
    pub reading: Reading,
    /// Where to save the tensor; only an .npz keeps the labels
    #[arg(short, long, value_parser = tensor_path)]
    pub output: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Combine {
    Sum,
    Mean,
    Min,
    Max,
    Last,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

#[derive(Args)]
pub struct Reading {
    /// Read 01/02/2024 as the first of February
    #[arg(long, conflicts_with = "month_first")]
    pub day_first: bool,
    /// Read 01/02/2024 as the second of January
    #[arg(long)]
    pub month_first: bool,
    /// What a date that is a bare number means, where its column does not show it: digits (as in 20241231);
    /// s, ms, us, ns or days since 1970; or spreadsheet
    #[arg(long, value_name = "UNIT")]
    pub date_unit: Option<DateUnit>,
    /// The table's encoding, such as windows-1251 or shift_jis [default: Unicode, or else windows-1252]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Every line that starts with # or % is a comment [default: unless it reads as a row]
    #[arg(long, conflicts_with = "no_comments")]
    pub comments: bool,
    /// No line is a comment
    #[arg(long)]
    pub no_comments: bool,
}

#[derive(Args)]
pub struct Cp {
    /// The number of components
    #[arg(long)]
    pub rank: usize,
    /// What to minimise: squared errors, or for counts the Poisson deviance
    #[arg(long, value_enum, default_value_t = Loss::Squared)]
    pub loss: Loss,
    /// Fit the stored entries only, as for ratings: the others are unknown, not zero
    #[arg(long)]
    pub observed_only: bool,
    /// The penalty on the squares of the factors [default: to suit the size of the values]
    #[arg(long, requires = "observed_only", value_name = "R")]
    pub regularization: Option<f64>,
    /// Keep this share of the entries aside, and report the error on them
    #[arg(long, requires = "observed_only", value_name = "SHARE")]
    pub holdout: Option<f64>,
    /// Run from this many random starts, and keep the best
    #[arg(long, default_value_t = 1, value_name = "N")]
    pub restarts: usize,
    #[command(flatten)]
    pub common: Decomposition,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Loss {
    Squared,
    Poisson,
}

#[derive(Args)]
pub struct Svd {
    pub input: PathBuf,
    /// The number of singular values
    #[arg(long)]
    pub rank: usize,
    /// The axis that becomes the rows; a matrix needs none
    #[arg(long, allow_negative_numbers = true)]
    pub mode: Option<isize>,
    /// The largest residual, as a share of the largest singular value
    #[arg(long, default_value_t = 1e-8)]
    pub tolerance: f64,
    /// The seed of the random start
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// The .npz file to save
    #[arg(short, long, value_parser = |text: &str| with_extension(text, "npz"))]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct Predict {
    pub model: PathBuf,
    /// The table, or - for standard input
    pub rows: PathBuf,
    /// The column for each axis [default: those that the model names, or else the first ones]
    #[arg(long, value_delimiter = ',', value_name = "A,B,C")]
    pub axes: Option<Vec<String>>,
    #[command(flatten)]
    pub reading: Reading,
    /// Save the rows with their predictions, instead of printing them
    #[arg(short, long, value_parser = |text: &str| with_extension(text, "csv"))]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Unfold {
    pub input: PathBuf,
    /// The axis that becomes the rows
    #[arg(long, allow_negative_numbers = true)]
    pub mode: isize,
    /// Store the matrix by columns
    #[arg(long)]
    pub csc: bool,
    /// Drop the empty columns, and save the coordinates of the others in OUTPUT.columns.npy
    #[arg(long)]
    pub compact: bool,
    /// Where to save the matrix; an .npz is in SciPy's form
    #[arg(short, long, value_parser = tensor_path)]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct Decomposition {
    pub input: PathBuf,
    /// Keep every item of the model at zero or above
    #[arg(long)]
    pub non_negative: bool,
    /// Go on from this saved model
    #[arg(long, value_name = "MODEL")]
    pub init: Option<PathBuf>,
    /// Save a page that shows each component
    #[arg(long, value_name = "FILE.html", value_parser = |text: &str| with_extension(text, "html"))]
    pub report: Option<PathBuf>,
    /// The most iterations to run
    #[arg(long, default_value_t = 50)]
    pub iterations: usize,
    /// Stop once an iteration changes the fit by less than this
    #[arg(long, default_value_t = 1e-6)]
    pub tolerance: f64,
    /// The seed of the random start
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// The .npz file to save
    #[arg(short, long, value_parser = |text: &str| with_extension(text, "npz"))]
    pub output: PathBuf,
}

// Outputs are checked before any long work is done for them.

fn tensor_path(text: &str) -> Result<PathBuf, String> {
    FileFormat::from_path(text).ok_or("the name must end in .npz, .npy, .tns, .mtx or .alist")?;
    in_a_folder(text.into())
}

fn with_extension(text: &str, extension: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    match path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)) {
        true => in_a_folder(path),
        false => Err(format!("the name must end in .{extension}")),
    }
}

fn in_a_folder(path: PathBuf) -> Result<PathBuf, String> {
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("there is no folder {}", folder.display())),
        None => Ok(path),
    }
}
