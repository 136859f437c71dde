//! Numbers, lists and suggestions in messages, and numbers in users' files.

use std::ops::RangeInclusive;

/// "did you mean …?" for the nearest of `valid`, if any is near, and then all of them.
pub fn suggest<'a>(given: &str, valid: impl Iterator<Item = &'a str> + Clone) -> String {
    let all = valid.clone().collect::<Vec<_>>().join(", ");
    match nearest(given, valid) {
        Some(nearest) => format!("did you mean {nearest:?}? Choose from {all}"),
        None => format!("choose from {all}"),
    }
}

/// The word that is most like `given`, if any is near.
#[cfg(feature = "suggestions")]
pub fn nearest<'a>(given: &str, valid: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let given: String = given.chars().take(64).collect::<String>().to_lowercase();
    let scored = valid.map(|word| (strsim::jaro_winkler(&given, &word.to_lowercase()), word));
    scored.filter(|(score, _)| *score > 0.7).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// Without the feature `suggestions`, no word is near.
#[cfg(not(feature = "suggestions"))]
pub fn nearest<'a>(_: &str, _: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    None
}

/// A whole number with commas: `65,537`.
pub fn count(number: usize) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A number to three significant digits, or whole if it has more before the point.
pub fn figure(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size if size >= 99.95 && value > 0.0 => count(value.round() as usize),
        size => {
            format!("{value:.*}", (2.0 - (size * 1.0005).log10().floor()).clamp(0.0, 9.0) as usize)
        }
    }
}

/// A fraction as a percentage.
pub fn percent(fraction: f64) -> String {
    format!("{}%", figure(100.0 * fraction))
}

/// `a`, `a and b`, `a, b and c`.
pub fn list(items: &[impl AsRef<str>]) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, [])) => (*last).to_owned(),
        Some((last, rest)) => format!("{} and {last}", rest.join(", ")),
        None => String::new(),
    }
}

/// The first few items, and how many more there are.
pub fn some(items: &[impl AsRef<str>]) -> String {
    const MOST: usize = 8;
    let shown: Vec<&str> = items.iter().take(MOST).map(AsRef::as_ref).collect();
    match items.len().saturating_sub(MOST) {
        0 => list(&shown),
        more => format!("{} and {} more", shown.join(", "), count(more)),
    }
}

/// Reads a whole number, which the error calls `what`.
pub fn whole<T: std::str::FromStr>(word: &str, what: &str) -> Result<T, String> {
    word.parse().map_err(|_| {
        format!("{what} {word:?} is not a whole number in range; write it in plain digits")
    })
}

/// Reads `6000`, or `0-5460`.
pub fn slot_range(word: &str) -> Result<RangeInclusive<u16>, String> {
    let (first, last) = word.split_once('-').unwrap_or((word, word));
    Ok(whole(first, "slot")?..=whole(last, "slot")?)
}
