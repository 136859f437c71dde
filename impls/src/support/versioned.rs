//! Files that name their format and its version.

use std::fmt::Display;

use serde::Deserialize;

/// The two fields that are read before the rest of a file.
#[derive(Deserialize)]
pub struct Header {
    format: Option<String>,
    version: Option<u64>,
}

/// Reads a JSON file's `body` only if its header allows, so that a newer file is called newer and
/// not damaged.
pub fn read<T, E: Display>(
    header: Result<Header, E>,
    body: impl FnOnce() -> Result<T, E>,
    (format, newest): (&str, u32),
) -> Result<T, String> {
    let header = header.map_err(|error| format!("the file is damaged, or is not JSON: {error}"))?;
    check_format(header.format.as_deref(), format)?;
    check_version(header.version.unwrap_or(0), newest)?;
    body().map_err(|error| format!("the file is damaged: {error}"))
}

pub(crate) fn check_format(found: Option<&str>, format: &str) -> Result<(), String> {
    match found {
        Some(found) if found == format => Ok(()),
        Some(_) => Err(format!("it is not a {format} file: its \"format\" says otherwise")),
        None => Err(format!("it is not a {format} file, or is damaged: it has no \"format\"")),
    }
}

pub(crate) fn check_version(version: u64, newest: u32) -> Result<(), String> {
    match version {
        0 => Err("the file is damaged: it has no version".to_owned()),
        _ if version > newest.into() => Err(format!(
            "it has format version {version}, and this ringlab reads up to {newest}; use a newer ringlab"
        )),
        _ => Ok(()),
    }
}
