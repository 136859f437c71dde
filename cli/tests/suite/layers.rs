//! The layout that docs/architecture.md gives: crates and their modules depend one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::read_to_string;
use std::path::Path;

/// A module's code, without comments and unit tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|file| code(&file.unwrap().path())).collect();
    }
    let text =
        if path.ends_with("tests.rs") { String::new() } else { read_to_string(path).unwrap() };
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    lines.filter(|line| !line.trim_start().starts_with("//")).flat_map(|at| [at, "\n"]).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The top-level modules that each one names, directly or through the crate root's exports.
fn imports(package: &str) -> BTreeMap<String, BTreeSet<String>> {
    let source = crate::root().join(package).join("src");
    let (mut homes, mut modules) = (BTreeMap::new(), Vec::new());
    for path in source.read_dir().unwrap().map(|file| file.unwrap().path()) {
        let (name, code) = (path.file_stem().unwrap().to_str().unwrap().to_owned(), code(&path));
        if name == "lib" || name == "main" {
            for export in code.split("\npub use ").skip(1) {
                let path: Vec<&str> = words(export.split(';').next().unwrap()).collect();
                for item in path.iter().filter(|word| word.starts_with(char::is_uppercase)) {
                    homes.insert(item.to_string(), path[0].to_owned());
                }
            }
        } else {
            homes.insert(name.clone(), name.clone());
            modules.push((name, code));
        }
    }
    let named = |(name, code): (String, String)| {
        let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
            Some(list) => words(list.split('}').next().unwrap()).collect(),
            None => Vec::from_iter(words(rest).next()),
        });
        let others = paths.filter_map(|word| homes.get(word)).filter(|home| **home != name);
        (name.clone(), others.cloned().collect())
    };
    modules.into_iter().map(named).collect()
}

#[test]
fn no_modules_import_each_other_even_by_way_of_others() {
    for package in ["impls", "harness", "cluster", "service", "cli"] {
        let mut left = imports(package);
        assert!(left.values().any(|imports| !imports.is_empty()), "{package} was not read");
        while let Some(lowest) =
            left.keys().find(|name| left[*name].iter().all(|other| !left.contains_key(other)))
        {
            left.remove(&lowest.clone());
        }
        assert!(left.is_empty(), "{package} has a cycle among {left:?}");
    }
}

#[test]
fn the_laws_stand_alone_and_the_page_reads_only_results() {
    let harness = imports("harness");
    assert!(harness["laws"].is_empty(), "{:?}", harness["laws"]);
    assert!(!harness["report"].contains("measure") && !harness["report"].contains("simulate"));
    let middle = ["harness", "cluster", "service"];
    let pairs = middle.iter().flat_map(|package| middle.map(|other| (*package, other)));
    for (package, other) in pairs.filter(|(package, other)| package != other) {
        let manifest = read_to_string(crate::root().join(package).join("Cargo.toml")).unwrap();
        let manifest = manifest.split("[dev-dependencies]").next().unwrap();
        assert!(!manifest.contains(&format!("ringlab-{other}")), "{package} depends on {other}");
    }
}
