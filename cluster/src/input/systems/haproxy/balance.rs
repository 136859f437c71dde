//! `balance` and `hash-type`: what is hashed, and how.

use anyhow::{bail, ensure};

use super::syntax::{self, Line};
use crate::input::Cluster;
use crate::input::request::{End, Header, Key, Part, Uri};
use crate::input::systems::{among, unmodelled};

/// What is hashed under a `balance` line, given without that word.
pub(super) fn key(words: &[&str], line: usize, cluster: &mut Cluster) -> anyhow::Result<Key> {
    let header = words.first().and_then(|word| argument(word, "hdr"));
    let mut setting = format!("balance {}", words.join(" "));
    let part = match (words, header) {
        (["source"], _) => Part::Address { strict: true },
        (["uri", arguments @ ..], _) => Part::Uri(uri(arguments)?),
        (["url_param", name] | ["url_param", name, "check_post", ..], _) => {
            Part::Parameter { name: (*name).to_owned(), any_case: false, separators: b"&" }
        }
        ([_] | [_, "use_domain_only"], Some(name)) => {
            setting = setting.to_lowercase();
            Part::Header(Header {
                name: name.to_lowercase(),
                value: Some(End::First),
                domain_only: words.len() > 1,
            })
        }
        ([method], _) if method.starts_with("rdp-cookie") => Part::All,
        (["hash", expression], _) => sample(expression, line, cluster),
        ([method, ..], _) if among("source url_param hdr* hash", method) => {
            bail!("cannot read `{setting}`: a value is missing or extra")
        }
        _ => {
            return Err(unmodelled(
                setting.trim_end(),
                "only source, uri, url_param, hdr, rdp-cookie and hash are",
            ));
        }
    };
    let needs_value = header.is_some() || words[0].starts_with("rdp-cookie");
    Ok(Key { needs_value, ..Key::new(setting, part) })
}

/// What stands between the brackets of `name(…)`.
fn argument<'a>(word: &'a str, name: &str) -> Option<&'a str> {
    let inner = word.strip_prefix(name)?.strip_prefix('(')?.strip_suffix(')')?;
    Some(inner).filter(|inner| !inner.is_empty() && !inner.contains([',', ')']))
}

fn uri(arguments: &[&str]) -> anyhow::Result<Uri> {
    let (mut uri, mut words) = (Uri::default(), arguments.iter().copied());
    while let Some(word) = words.next() {
        match word {
            "whole" => uri.whole = true,
            "path-only" => uri.path_only = true,
            "len" | "depth" => {
                let number = syntax::number(words.next().unwrap_or_default(), word)?.0 as usize;
                ensure!(number > 0, "HAProxy does not start unless {word} is at least 1");
                *(if word == "len" { &mut uri.len } else { &mut uri.depth }) = Some(number);
            }
            _ => {
                return Err(unmodelled(
                    format!("balance uri {word}"),
                    "only whole, path-only, len and depth are",
                ));
            }
        }
    }
    Ok(uri)
}

/// The expression of `balance hash`.
fn sample(expression: &str, line: usize, cluster: &mut Cluster) -> Part {
    let of = |names: &str| names.split(' ').find_map(|name| argument(expression, name));
    let header = |name: &str, value: Option<End>| {
        Part::Header(Header { name: name.to_lowercase(), value, domain_only: false })
    };
    if let Some(name) = of("req.cook cook") {
        return Part::Cookie { name: name.to_owned(), any_case: false, unquotes: false };
    }
    match (expression, of("url_param urlp"), of("req.hdr hdr"), of("req.fhdr")) {
        ("src", ..) => Part::AddressBytes,
        ("path", ..) => Part::PATH,
        ("pathq", ..) => Part::TARGET,
        ("url", ..) => Part::Uri(Uri { whole: true, ..Uri::default() }),
        (_, Some(name), ..) => {
            Part::Parameter { name: name.to_owned(), any_case: false, separators: b"&;?" }
        }
        (_, _, Some(name), _) => header(name, Some(End::Last)),
        (.., Some(name)) => header(name, None),
        _ if among("base baseq query ssl_fc_sni req.ssl_sni", expression) => Part::All,
        _ => {
            let note = format!(
                "give each key as the value of `{expression}`; the answer holds if that is text, and not for a number or an address"
            );
            cluster.note(line, note);
            Part::All
        }
    }
}

/// The scheme's options `hash` and `avalanche`, from a `hash-type` line without that word.
pub(super) fn function<'a>(words: &[&'a str]) -> anyhow::Result<[&'a str; 2]> {
    match *words {
        ["consistent"] => Ok(["sdbm", "yes"]),
        ["consistent", hash @ ("sdbm" | "djb2" | "crc32" | "wt6")] => Ok([hash, "no"]),
        ["consistent", hash @ ("sdbm" | "djb2" | "crc32" | "wt6"), "avalanche"] => {
            Ok([hash, "yes"])
        }
        _ => Err(unmodelled(
            format!("hash-type {}", words.join(" ")),
            "only `hash-type consistent` with sdbm, djb2, wt6 or crc32 is",
        )),
    }
}

/// The action of a rule that may change what is hashed, if this line is one.
pub(super) fn rewriter<'a>(line: &'a Line, key: &Key) -> Option<&'a str> {
    let words: Vec<&str> = line.words.iter().map(String::as_str).collect();
    let (action, arguments) = match words[..] {
        ["http-request", action, ref rest @ ..] | ["tcp-request", _, action, ref rest @ ..] => {
            (action, rest)
        }
        ["option", action @ ("forwardfor" | "forwarded" | "originalto"), ref rest @ ..]
        | ["filter", action, ref rest @ ..] => (action, rest),
        [action, ref rest @ ..] if among("reqrep reqirep reqdel reqidel reqadd", action) => {
            (action, rest)
        }
        _ => return None,
    };
    let of_the_uri = among(
        "set-uri set-path* set-query replace-uri replace-path* normalize-uri reqrep reqirep",
        action,
    );
    let bears = match &key.part {
        _ if action.starts_with("lua.") => true,
        Part::Uri(_) | Part::Parameter { .. } => of_the_uri,
        Part::Address { .. } | Part::AddressBytes => action == "set-src",
        Part::Header(Header { name, .. }) => {
            let is_named = arguments.iter().take(4).any(|word| word.eq_ignore_ascii_case(name));
            let added = [
                ("forwardfor", "x-forwarded-for"),
                ("forwarded", "forwarded"),
                ("originalto", "x-original-to"),
                ("set-uri", "host"),
            ];
            among(
                "set-header add-header del-header replace-header replace-value forwardfor originalto",
                action,
            ) && is_named
                || action.starts_with("req")
                || added.contains(&(action, name))
        }
        Part::Cookie { .. } => {
            arguments.first().is_some_and(|name| name.eq_ignore_ascii_case("cookie"))
        }
        // The user gives the value of an expression, whatever made it.
        _ => false,
    };
    bears.then_some(action)
}
