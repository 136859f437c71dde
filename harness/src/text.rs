//! Times, sizes and names as a person reads them.

use std::borrow::Cow;

pub use ringlab::internal::text::{count, figure, list, nearest, percent, some, suggest};

/// `1 node`, `1,000 nodes`.
pub fn nodes(number: usize) -> String {
    format!("{} node{}", count(number), if number == 1 { "" } else { "s" })
}

/// A ratio: `4.10×`.
pub fn times(ratio: f64) -> String {
    format!("{}×", figure(ratio))
}

/// Rounds to this many significant digits.
pub fn round(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value)
}

/// Divides `4.56 ns` into its number and the rest.
pub fn split_unit(figure: &str) -> (&str, &str) {
    let end = figure.find(|c: char| !c.is_ascii_digit() && !".,".contains(c));
    figure.split_at(end.unwrap_or(figure.len()))
}

/// Writes one or two significant digits by a `format` that gives three.
pub fn to_digits(value: f64, digits: usize, format: fn(f64) -> String) -> String {
    let figure = format(round(value, digits));
    let (number, unit) = split_unit(&figure);
    let decimals = number.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let kept = &number[..number.len() - decimals.min(3_usize.saturating_sub(digits))];
    format!("{}{unit}", kept.trim_end_matches('.'))
}

fn scaled(value: f64, units: &[&str]) -> String {
    let step = ((value * 1.0005).max(1.0).log10() as usize / 3).min(units.len() - 1);
    let value = value / 1000_f64.powi(step as i32);
    format!("{} {}", figure(value), units[step])
}

/// Nanoseconds in the unit that suits them.
pub fn duration(nanoseconds: f64) -> String {
    scaled(nanoseconds, &["ns", "µs", "ms", "s"])
}

/// Bytes in the decimal unit that suits them.
pub fn bytes(bytes: f64) -> String {
    scaled(bytes, &["B", "kB", "MB", "GB", "TB", "PB"])
}

/// Whether a character is a control, or reverses the direction of a line.
pub fn is_hidden(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text with its hidden characters spelt out.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return text.into();
    }
    let spelt = |c: char| if is_hidden(c) { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(spelt).collect::<String>().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits_across_a_change_of_unit() {
        assert_eq!(
            [0.0, 0.01234, 9.999, 99.99, 65537.4].map(figure),
            ["0", "0.0123", "10.0", "100", "65,537"]
        );
        assert_eq!([4.2, 999.9, 2.5e6].map(duration), ["4.20 ns", "1.00 µs", "2.50 ms"]);
    }

    #[test]
    fn only_a_near_word_is_suggested() {
        assert!(
            suggest("maglve", ["jump", "maglev"].into_iter()).contains("did you mean \"maglev\"")
        );
        assert_eq!(suggest("zzz", ["jump", "maglev"].into_iter()), "choose from jump, maglev");
    }
}
