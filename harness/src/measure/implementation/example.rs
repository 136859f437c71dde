//! The program that the report offers for a scheme.

use ringlab::Scheme;
use ringlab::internal::Kind;

/// Options that the library's types take as `with_NAME(number)`.
const NUMBERS: [&str; 5] = ["vnodes", "slots", "replicas", "table_size", "probes"];

/// It uses the scheme's own type where it can, since that is what was timed.
pub(crate) fn program(scheme: &Scheme) -> Option<String> {
    let (entry, plain) = (scheme.entry(), scheme.plain());
    let given: Vec<_> =
        scheme.options().filter(|option| !plain.options().any(|own| own == *option)).collect();
    if given.is_empty() {
        return Some(entry.example.to_owned());
    }
    let (head, rest) = entry.example.split_once("pool = ")?;
    let (constructor, tail) = rest.split_once("(nodes)")?;
    let typed = !scheme.is_system() && given.iter().all(|(name, _)| NUMBERS.contains(name));
    let Some(path) = constructor.strip_suffix("::new").filter(|_| typed) else {
        let text = scheme.to_string();
        return Some(format!(
            "{head}pool = {text:?}.parse::<ringlab::Scheme>()?.build(nodes){tail}"
        ));
    };
    let options = if entry.kind == Kind::Ring { "ringlab::Ring" } else { path };
    let setter =
        |(name, value): &(&str, &str)| format!(".with_{name}({})", value.trim_start_matches('+'));
    let setters: String = given.iter().map(setter).collect();
    let head = head.strip_suffix("let mut ")?;
    Some(format!(
        "{head}let options = {options}Options::default(){setters};\n    \
         let mut pool = {path}::with_options(nodes, options){tail}"
    ))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_program_carries_the_options() {
        for (scheme, line) in [
            ("btree-ring:vnodes=9", "options = ringlab::RingOptions::default().with_vnodes(9);"),
            (
                "rendezvous-table:slots=64,replicas=2",
                "TableOptions::default().with_slots(64).with_replicas(2);",
            ),
            ("slot-table:slots=64", "pool = ringlab::SlotTable::with_options(nodes, options)?;"),
            (
                "maglev:hash=md5",
                "pool = \"maglev:hash=md5\".parse::<ringlab::Scheme>()?.build(nodes)?;",
            ),
            ("maglev", "pool = ringlab::Maglev::new(nodes)?;"),
        ] {
            let program = super::program(&scheme.parse().unwrap()).unwrap();
            assert!(program.contains(line), "{program}");
        }
    }
}
