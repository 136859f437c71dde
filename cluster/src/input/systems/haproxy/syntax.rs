//! HAProxy's syntax: lines of words, in sections that inherit from `defaults`.

use std::collections::HashMap;

use anyhow::{Context, bail, ensure};

use crate::input::RENDER;
use crate::input::systems::{among, unmodelled};

const OTHER_SECTIONS: &str = "peers resolvers userlist mailers cache ring program http-errors fcgi-app \
    log-forward log-profile crt-store traces acme healthcheck dynamic-update";

/// The methods that hash, whether or not they are modelled.
const HASHING: &str = "source uri url_param hdr(* rdp-cookie* hash log-hash";

pub(super) struct Line {
    pub(super) number: usize,
    /// At least one. A variable whose value is not known stays as it was written.
    pub(super) words: Vec<String>,
    is_conditional: bool,
    has_open_quote: bool,
}

impl Line {
    pub(super) fn keyword(&self) -> &str {
        &self.words[0]
    }

    /// The words of a line that bears on placement, which must not be in doubt.
    pub(super) fn certain(&self) -> anyhow::Result<Vec<&str>> {
        ensure!(
            !self.is_conditional,
            unmodelled(".if", "settle the condition in a copy of the file")
        );
        ensure!(!self.has_open_quote, "a quote is never closed");
        Ok(self.words.iter().map(String::as_str).collect())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Global,
    Defaults,
    Frontend,
    Backend,
    Listen,
    Other,
}

pub(super) struct Section {
    pub(super) kind: Kind,
    pub(super) name: String,
    pub(super) lines: Vec<Line>,
    /// Whether its `balance`, or the one that it inherits, hashes.
    pub(super) hashes: bool,
    /// Its `default_backend`, or the one that it inherits.
    pub(super) default_backend: Option<String>,
    /// The defaults that it takes, or the name of those that are missing.
    pub(super) parent: Result<Option<usize>, String>,
}

pub(super) fn sections(text: &str) -> anyhow::Result<Vec<Section>> {
    let (mut sections, mut depth) = (Vec::<Section>::new(), 0_usize);
    let (mut variables, mut defaults, mut latest) = (HashMap::new(), HashMap::new(), None);
    for (text, number) in text.lines().zip(1..) {
        let (words, has_open_quote) = split(text, &variables);
        let backslashes = text.trim_end().chars().rev().take_while(|&c| c == '\\').count();
        ensure!(
            backslashes % 2 == 0 || !words.last().is_some_and(|last| last.ends_with('\\')),
            "line {number}: HAProxy has no continued lines, and will not start; join it with the next"
        );
        let kind = match words.first().map(String::as_str) {
            None | Some(".elif" | ".else" | ".diag" | ".notice" | ".warning" | ".alert") => {
                continue;
            }
            Some(word @ (".if" | ".endif")) => {
                depth = if word == ".if" { depth + 1 } else { depth.saturating_sub(1) };
                continue;
            }
            Some("global") => Kind::Global,
            Some("defaults") => Kind::Defaults,
            Some("frontend") => Kind::Frontend,
            Some("backend") => Kind::Backend,
            Some("listen") => Kind::Listen,
            Some(word) if among(OTHER_SECTIONS, word) => Kind::Other,
            Some(word) => {
                let Some(section) = sections.last_mut() else {
                    ensure!(
                        !word.starts_with("server"),
                        "line {number}: this server stands in no backend, so the paste is cut short"
                    );
                    continue;
                };
                match (word, &words[1..]) {
                    ("setenv", [name, value]) if depth == 0 && value.len() <= 256 => {
                        drop(variables.insert(name.clone(), value.clone()))
                    }
                    ("balance", [method, ..]) => {
                        section.hashes = among(HASHING, method) || method.contains('$')
                    }
                    ("default_backend", [name]) => section.default_backend = Some(name.clone()),
                    _ => {}
                }
                section.lines.push(Line {
                    number,
                    words,
                    is_conditional: depth > 0,
                    has_open_quote,
                });
                continue;
            }
        };
        let parent = match words.windows(2).find(|pair| pair[0] == "from") {
            Some(pair) => {
                defaults.get(&pair[1]).map(|&index| Some(index)).ok_or_else(|| pair[1].clone())
            }
            None => Ok(latest.filter(|_| kind != Kind::Defaults)),
        };
        let name = words.get(1).cloned().unwrap_or_default();
        if kind == Kind::Defaults {
            latest = Some(sections.len());
            defaults.insert(name.clone(), sections.len());
        }
        let inherited = parent.as_ref().ok().and_then(|&index| sections.get(index?));
        let hashes = inherited.map_or(parent.is_err(), |section| section.hashes);
        let default_backend = inherited.and_then(|section| section.default_backend.clone());
        sections.push(Section { kind, name, lines: Vec::new(), hashes, default_backend, parent });
    }
    Ok(sections)
}

/// A section's lines, after those of the defaults that it inherits.
pub(super) fn with_defaults(sections: &[Section], at: usize) -> anyhow::Result<Vec<&Line>> {
    let mut chain = vec![&sections[at]];
    loop {
        match &chain[chain.len() - 1].parent {
            Ok(Some(parent)) => chain.push(&sections[*parent]),
            Ok(None) => {
                return Ok(chain.into_iter().rev().flat_map(|section| &section.lines).collect());
            }
            Err(name) => bail!("defaults {name:?} is not in this file; paste it in above"),
        }
    }
}

/// A line's words, and whether a quote is left open. Variables count only between double quotes.
fn split(line: &str, variables: &HashMap<String, String>) -> (Vec<String>, bool) {
    let (mut words, mut word, mut quote) = (Vec::new(), String::new(), None);
    let mut rest = line.chars();
    while let Some(next) = rest.next() {
        match (next, quote) {
            ('#', None) => break,
            ('"' | '\'', None) => quote = Some(next),
            _ if quote == Some(next) => quote = None,
            ('\\', None | Some('"')) if rest.as_str().starts_with([' ', '\\', '#', '\'', '"']) => {
                word.extend(rest.next())
            }
            ('$', Some('"')) => {
                let text = rest.as_str();
                let length = text
                    .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                    .unwrap_or(text.len());
                let braced = text.strip_prefix('{').and_then(|inner| {
                    inner.split_at_checked(inner.bytes().take(256).position(|byte| byte == b'}')?)
                });
                let (name, after) =
                    braced.map_or(text.split_at(length), |(name, after)| (name, &after[1..]));
                match variables.get(name) {
                    Some(value) => (_, rest) = (word.push_str(value), after.chars()),
                    None => word.push('$'),
                }
            }
            (_, None) if next.is_whitespace() => {
                words.extend((!word.is_empty()).then(|| std::mem::take(&mut word)))
            }
            _ => word.push(next),
        }
    }
    words.extend((!word.is_empty()).then_some(word));
    (words, quote.is_some())
}

/// A number as C's `atol` reads it, and whether that was all of the word.
pub(super) fn number(word: &str, what: &str) -> anyhow::Result<(u32, bool)> {
    ensure!(!word.contains(['$', '{', '<']), "{what} {word:?} is not known here; {RENDER}");
    ensure!(!word.is_empty() && !word.starts_with('-'), "{what} needs a whole number from 0");
    let digits = word.strip_prefix('+').unwrap_or(word);
    let length = digits.bytes().take_while(u8::is_ascii_digit).count();
    let number = if length == 0 { Ok(0) } else { digits[..length].parse() };
    Ok((
        number.ok().with_context(|| format!("{what} {word:?} is past the limit"))?,
        length == digits.len(),
    ))
}
