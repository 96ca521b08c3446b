//! The command line.

use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand};
use tenuis::{FileFormat, LoadOptions};

/// Inspects, converts, contracts and decomposes sparse tensors.
///
/// Inputs may be .npz (pydata/sparse or SciPy), dense .npy, FROSTT .tns, Matrix Market .mtx or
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
            Self::Cp { common, .. } | Self::Tucker { common, .. } => Some(&common.output),
            Self::Spy { output, .. } => output.as_deref(),
        }
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Print a tensor's shape, type, entries and the sizes of its slices
    Info {
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Save a tensor in another format
    Convert {
        input: PathBuf,
        #[arg(value_parser = tensor_path)]
        output: PathBuf,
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
    /// Decompose by CP-ALS, and save the arrays weights, factor_0, ...
    Cp {
        /// The number of components
        #[arg(long)]
        rank: usize,
        /// Keep the factors at zero or above
        #[arg(long)]
        non_negative: bool,
        #[command(flatten)]
        common: Decomposition,
    },
    /// Decompose by Tucker HOOI, and save the arrays core, factor_0, ...
    Tucker {
        /// A rank for each axis
        #[arg(long, required = true, value_delimiter = ',', value_name = "A,B,C")]
        ranks: Vec<usize>,
        #[command(flatten)]
        common: Decomposition,
    },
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
    FileFormat::from_path(text).ok_or("the name must end in .npz, .npy, .tns or .mtx")?;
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
