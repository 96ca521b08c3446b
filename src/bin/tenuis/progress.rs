//! Progress bars. They are drawn on standard error, and only if that is a terminal.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tenuis::{AnyCoo, FileInfo, LoadOptions, Progress};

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

pub fn load(options: &LoadOptions, path: &Path) -> tenuis::Result<(AnyCoo, FileInfo)> {
    let len = path.metadata().map_or(0, |file| file.len());
    let bar = bar(
        len,
        "{prefix} {wide_bar} {decimal_bytes} of {decimal_total_bytes}",
        format!("reading {}", path.display()),
    );
    options.load_with(path, |bytes| bar.inc(bytes as u64))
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
