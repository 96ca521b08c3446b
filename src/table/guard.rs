//! The apostrophe that keeps a label text in a spreadsheet.

use std::borrow::Cow;

/// Whether a spreadsheet would take `text`, behind any apostrophes, for a formula.
fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches(|it: char| it == '\'' || it.is_whitespace());
    let is_number = bare.parse::<f64>().is_ok_and(f64::is_finite);
    bare.starts_with(['=', '+', '-', '@']) && !is_number
}

/// `text`, behind the apostrophe that keeps it text in a spreadsheet if it needs one.
pub(super) fn guarded(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

/// The inverse of [`guarded`].
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}
