//! Numbers as text.

use num_complex::Complex;

use crate::element::{Class, DType, Number, Scalar, with_dtype};
use crate::error::{Result, ensure, error};
use crate::shape::MAX_LENGTH;

/// `text` with a decimal comma or a Fortran exponent in the usual spelling.
fn standard(text: &str) -> String {
    let text = text.replace(',', ".");
    // Fortran also drops the letter from an exponent of three digits.
    let bare_sign = text.rfind(['+', '-']).filter(|&at| {
        text.len() == at + 4
            && text[..at].contains('.')
            && text[..at].ends_with(|c: char| c.is_ascii_digit())
    });
    match bare_sign {
        Some(at) => format!("{}e{}", &text[..at], &text[at..]),
        None => text.replace(['d', 'D'], "e"),
    }
}

pub(in crate::io) fn real(text: &str) -> Option<f64> {
    fast_float2::parse(standard(text)).ok()
}

/// A whole number in any spelling, such as `1.0e+00`, with no digit lost.
fn whole(text: &str) -> Option<i128> {
    let text = standard(text);
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (before, after) = digits.split_once('.').unwrap_or((digits, ""));
    let after = after.trim_end_matches('0');
    if !after.bytes().all(|byte| byte.is_ascii_digit())
        || !digits.contains(|c: char| c.is_ascii_digit())
    {
        return None;
    }
    let digits: i128 = format!(
        "{before}{}{after}",
        if before.ends_with(|c: char| c.is_ascii_digit()) { "" } else { "0" }
    )
    .parse()
    .ok()?;
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(after.len().try_into().ok()?)?;
    let scale = 10i128.checked_pow(exponent.unsigned_abs())?;
    if exponent >= 0 {
        digits.checked_mul(scale)
    } else {
        (digits % scale == 0).then(|| digits / scale)
    }
}

pub(in crate::io) fn index(text: &str) -> Result<usize> {
    // `%g` writes 1234567 as 1.23457e+06, whereas a round number has few digits to begin with.
    let parts = text.split_once('.').and_then(|(_, rest)| rest.split_once(['e', 'E', 'd', 'D']));
    let rounded = parts.is_some_and(|(digits, exponent)| {
        digits.len() > 2 && exponent.parse().is_ok_and(|it: usize| it > digits.len())
    });
    ensure!(!rounded, Format, "the index {text} has lost its last digits; write indices in full");
    match whole(text) {
        Some(index) if (0..=MAX_LENGTH as i128).contains(&index) => Ok(index as usize),
        Some(index) => Err(error!(OutOfBounds, "{index} is not a valid index")),
        None if is_label(text) => Err(error!(
            Format,
            "{text:?} is not a whole number, so it cannot be an index; {FOR_LABELS}"
        )),
        None => Err(error!(Format, "{text:?} is not a whole number, so it cannot be an index")),
    }
}

/// The way out for a file whose indices are words.
pub(in crate::io) const FOR_LABELS: &str =
    "for a table of labels, use table::Table or `tenuis build`";

fn is_label(text: &str) -> bool {
    !text.is_empty() && real(text).is_none()
}

/// Whether `text` could as well be a whole number with its thousands marked by `mark`.
pub(super) fn may_group_thousands(text: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['+', '-']).split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && digits(before)
            && digits(after)
    })
}

/// Python's `1+2j`, with or without brackets, or a plain real number.
fn complex(text: &str, real: impl Fn(&str) -> Option<f64>) -> Option<Complex<f64>> {
    let inner = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(text);
    // Brackets round a real number are an accountant's minus sign, which is not taken.
    let Some(text) = inner.strip_suffix(['j', 'J', 'i', 'I']) else {
        return real(text).map(Complex::from);
    };
    let parts = text
        .rmatch_indices(['+', '-'])
        .find_map(|(at, _)| Some(Complex::new(real(&text[..at])?, real(&text[at..])?)));
    parts.or_else(|| Some(Complex::new(0.0, real(text)?)))
}

/// Whether `text` has an imaginary part.
pub(super) fn is_complex(text: &str) -> bool {
    real(text).is_none() && complex(text, real).is_some()
}

/// The value of type `dtype` that `fields` spell: none for a pattern's 1, one, or two parts.
pub(in crate::io) fn value(fields: &[String], dtype: DType) -> Result<Number> {
    // Rounding straight to `f32` avoids rounding twice.
    let component = |text: &str| match dtype.component_size() {
        4 => fast_float2::parse::<f32, _>(standard(text)).ok().map(f64::from),
        _ => real(text),
    };
    let number = match (fields, dtype.class()) {
        ([], _) => Some(Number::Unsigned(1)),
        ([re, im], _) => {
            component(re).zip(component(im)).map(|(re, im)| Number::Complex(Complex::new(re, im)))
        }
        ([text], _) if text.eq_ignore_ascii_case("true") => Some(Number::Unsigned(1)),
        ([text], _) if text.eq_ignore_ascii_case("false") => Some(Number::Unsigned(0)),
        ([text], Class::Complex) => complex(text, component).map(Number::Complex),
        ([text], Class::Real) => component(text).map(Number::Real),
        ([text], _) => whole(text)
            .and_then(|n| {
                n.try_into()
                    .map(Number::Signed)
                    .or_else(|_| n.try_into().map(Number::Unsigned))
                    .ok()
            })
            .filter(|number| dtype.holds(*number)),
        _ => None,
    };
    let text = fields.join(" ");
    // A finite number that rounds to infinity does not fit either.
    let spelled_finite = !text.to_lowercase().contains('n');
    let fits = |number: &Number| {
        !spelled_finite || with_dtype!(dtype, T => T::from_number(*number).is_bounded())
    };
    number.filter(fits).ok_or_else(|| {
        match fields.iter().all(|field| complex(field, real).is_some()) {
            true if is_complex(&text) => error!(DType, "the value {text} is complex; load the file as complex128, or start it with \"# tenuis: dtype=complex128\""),
        true => error!(DType, "the value {text} does not fit {dtype}"),
            false => error!(Format, "{text:?} is not a number"),
        }
    })
}
