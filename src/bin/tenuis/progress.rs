//! Progress bars. They are drawn on standard error, and only if that is a terminal.

use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tenuis::{FileInfo, LoadOptions, Progress};

/// A bar that keeps moving while work goes on, and clears itself when dropped.
fn bar(len: u64, template: &str, prefix: String) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let bar = ProgressBar::new(len)
        .with_style(style)
        .with_prefix(crate::messages::printable(&prefix))
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}

pub fn load(options: &LoadOptions, path: &Path) -> tenuis::Result<(crate::Tensor, FileInfo)> {
    let bar = reading(path);
    options.load_with(path, |bytes| bar.inc(bytes as u64))
}

fn reading(path: &Path) -> ProgressBar {
    let len = path.metadata().map_or(0, |file| file.len());
    let template = if len > 0 {
        "{prefix} {wide_bar} {decimal_bytes} of {decimal_total_bytes}"
    } else {
        "{prefix} {decimal_bytes}"
    };
    bar(len, template, format!("reading {}", path.display()))
}

/// Has `read` take in a file, or standard input for `-`. An error names it.
pub fn read<R>(
    path: &Path,
    read: impl FnOnce(&mut dyn Read) -> tenuis::Result<R>,
) -> crate::Result<R> {
    let opened = || {
        let source: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path)?)
        };
        read(&mut reading(path).wrap_read(source))
    };
    opened().map_err(|error| format!("{}: {error}", path.display()).into())
}

/// Shows that `work`, whose length is not known, is going on.
pub fn during<R>(doing: String, work: impl FnOnce() -> R) -> R {
    let _spinner = bar(0, "{spinner} {prefix} {elapsed}", doing);
    work()
}

/// A callback for a decomposition, that shows its iterations and fit.
pub fn iterations(name: &str, limit: usize) -> impl FnMut(Progress) -> ControlFlow<()> + use<> {
    let bar = bar(limit as u64, "{prefix} {wide_bar} {pos}/{len} {msg} {elapsed}", name.into());
    move |progress| {
        bar.set_message(format!("fit {:.6}", progress.fit()));
        bar.set_position(progress.iterations() as u64);
        ControlFlow::Continue(())
    }
}
