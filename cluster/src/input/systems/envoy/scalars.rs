//! Scalars as Envoy types them: by yaml-cpp's rules, and then by those of protobuf's JSON.

use anyhow::anyhow;

use crate::input::at_line;
use crate::input::tree::{Style, Tree, Value};

#[derive(Debug, PartialEq)]
pub(super) enum Scalar {
    Flag(bool),
    Number(f64),
    Text(String),
}

/// `None` for null and for a collection.
pub(super) fn typed(tree: &Tree) -> Option<Scalar> {
    let (text, Value::Scalar(_, style)) = (tree.text()?, &tree.value) else { return None };
    let lower = text.to_lowercase();
    let is_one_case =
        text.chars().skip(1).all(char::is_lowercase) || text.chars().all(char::is_uppercase);
    let is_decimal = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    let decimal = text.parse().ok().filter(|number: &f64| is_decimal && number.is_finite());
    Some(match (style, &*lower, integer(text), decimal) {
        (Style::Quoted | Style::Literal, ..) => Scalar::Text(text.to_owned()),
        (_, "y" | "yes" | "true" | "on", ..) if is_one_case => Scalar::Flag(true),
        (_, "n" | "no" | "false" | "off", ..) if is_one_case => Scalar::Flag(false),
        // Envoy's: a whole number past 32 bits becomes text, in decimal.
        (Style::Plain, _, Some(whole), _) if i32::try_from(whole).is_err() => {
            Scalar::Text(whole.to_string())
        }
        (Style::Plain, _, Some(whole), _) => Scalar::Number(whole as f64),
        (Style::Json, .., Some(number)) => Scalar::Number(number),
        // Envoy's: so is a fraction, as it was written.
        _ => Scalar::Text(text.to_owned()),
    })
}

/// As C++ reads one: a leading 0 means octal, and 0x hexadecimal.
fn integer(text: &str) -> Option<i64> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &digits[2..]),
        [b'0', ..] => (8, digits),
        _ => (10, digits),
    };
    let size =
        i64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with(['+', '-']))?;
    Some(if text.starts_with('-') { -size } else { size })
}

/// The field at a path, if it is there and `read` takes it. A scalar may be wrapped in `{value: …}`.
fn field<T>(
    tree: &Tree,
    path: &str,
    kind: &str,
    read: impl Fn(Scalar) -> Option<T>,
) -> anyhow::Result<Option<T>> {
    let Some(outer) = tree.get(path) else { return Ok(None) };
    let inner = outer.get("value").unwrap_or(outer);
    let is_empty = matches!(&inner.value, Value::Map(fields) if fields.is_empty());
    let found = if is_empty { Some(Scalar::Number(0.0)) } else { typed(inner) };
    found.and_then(read).map(Some).ok_or_else(|| {
        let name = path.rsplit('/').next().unwrap_or(path);
        at_line(outer.line, anyhow!("`{name}: {}` is not {kind}", inner.text().unwrap_or("…")))
    })
}

fn as_number(scalar: Scalar) -> Option<f64> {
    match scalar {
        Scalar::Number(number) => Some(number),
        Scalar::Text(text) => text.parse().ok().filter(|number: &f64| number.is_finite()),
        Scalar::Flag(_) => None,
    }
}

pub(super) fn number(tree: &Tree, path: &str) -> anyhow::Result<Option<f64>> {
    field(tree, path, "a number", as_number)
}

pub(super) fn whole<T: TryFrom<u64>>(tree: &Tree, path: &str) -> anyhow::Result<Option<T>> {
    field(tree, path, "a whole number within its limits", |scalar| {
        let number = as_number(scalar).filter(|number| number.fract() == 0.0 && *number >= 0.0)?;
        T::try_from(number as u64).ok()
    })
}

/// False unless it is set.
pub(super) fn flag(tree: &Tree, path: &str) -> anyhow::Result<bool> {
    let read = |scalar: Scalar| match scalar {
        Scalar::Flag(flag) => Some(flag),
        Scalar::Text(text) => text.parse().ok(),
        Scalar::Number(_) => None,
    };
    Ok(field(tree, path, "true or false", read)?.unwrap_or(false))
}

/// One of an enum's names, written in any case or as its number. The first is the default.
pub(super) fn choice(tree: &Tree, path: &str, names: &'static str) -> anyhow::Result<&'static str> {
    let read = |scalar: Scalar| match scalar {
        Scalar::Text(text) if text.parse::<u8>().is_err() => {
            names.split(' ').find(|name| name.eq_ignore_ascii_case(&text))
        }
        other => names.split(' ').nth(as_number(other).filter(|number| *number >= 0.0)? as usize),
    };
    let kind = format!("one of {}", names.replace(" -", "").replace(' ', ", "));
    Ok(field(tree, path, &kind, read)?.or(names.split(' ').next()).unwrap_or_default())
}
