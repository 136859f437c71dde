//! The program and the commands that an answer ends with.
//!
//! The program is made from `assets/samples`. A paragraph there that starts with a need's label is shown only if
//! that need is ticked.

use ringlab::Scheme;
use ringlab::internal::Kind;

use super::view::Parts;
use super::{View, need};
use crate::results::{Family, Need, Profile, Question};

/// Options that the library's types take as `with_NAME(number)`.
const NUMBERS: [&str; 5] = ["vnodes", "slots", "replicas", "table_size", "probes"];

/// The languages that a program can be in, as the parts of a view and the page's tabs name them.
const LANGUAGES: [&str; 3] = ["code", "python", "javascript"];

/// The paragraphs of the winner's program in each language, and a remark. If no program shows the ticked needs, they
/// are for the best other that fits, and the remark says so.
pub(super) fn offered(view: &View<'_>) -> Parts {
    let mut fits = view.fits_and_others().0.iter().map(|row| row.profile);
    let found = fits.find_map(|profile| Some((&profile.name, programs(profile, &view.question)?)));
    let (name, programs) = found.unzip();
    let remark = view.winner.filter(|winner| Some(&winner.name) != name).map(|winner| {
        let other = name.map(|name| format!(" This is for {name}, the best other that fits."));
        format!(
            "ringlab has no code for {} with these needs.{}",
            winner.name,
            other.unwrap_or_default()
        )
    });
    let programs = LANGUAGES.into_iter().zip(programs.unwrap_or_default());
    programs.chain([("remark", Vec::from_iter(remark))]).collect()
}

/// The scheme of ringlab's that an implementation is, if it is one.
pub fn scheme_of(profile: &Profile) -> Option<Scheme> {
    profile.name.parse().ok().filter(|_| profile.family != Family::ThirdParty)
}

/// The commands that check and store a placement. `nodes` and `chosen` are the arguments that give the nodes and
/// the scheme or program.
pub fn commands(question: &Question, nodes: &str, chosen: &str) -> Vec<String> {
    let replicas = question.needs_replicas().then(|| format!(" --replicas {}", question.replicas));
    let peak = question.max_peak.filter(|_| question.system.is_none());
    let peak = peak.map(|peak| format!(" --max-peak {peak}")).unwrap_or_default();
    let (source, replicas) = (format!("{nodes} {chosen}"), replicas.unwrap_or_default());
    let mut commands = vec![
        format!("ringlab balance --nodes {source}{replicas}{peak}\n"),
        format!("ringlab route --nodes {source}{replicas} user:42\n"),
    ];
    let is_storable = chosen.starts_with("--scheme");
    commands.extend(
        is_storable.then(|| format!("ringlab snapshot --nodes {source} --out placement.json\n")),
    );
    commands
}

/// The start of the comment that opens a need's paragraph.
fn heading(of: Need) -> String {
    format!(" {}: ", need(of).1)
}

fn programs(profile: &Profile, question: &Question) -> Option<[Vec<String>; 3]> {
    let [rust, python, javascript] = match scheme_of(profile) {
        Some(scheme) => {
            let python = for_a_port(
                include_str!("../../../assets/samples/python.txt"),
                &scheme,
                question,
                ["Node(", "=", ")"],
            );
            let javascript = include_str!("../../../assets/samples/javascript.txt");
            [
                in_rust(&scheme, question),
                python,
                for_a_port(javascript, &scheme, question, ["{ name: ", ": ", " }"]),
            ]
        }
        None => [profile.example.clone()?, String::new(), String::new()],
    };
    let unticked =
        Vec::from_iter(Need::all().filter(|need| !question.needs.contains(need)).map(heading));
    let is_shown = |paragraph: &&str| unticked.iter().all(|heading| !paragraph.contains(heading));
    let shows_all = question.needs.iter().all(|&need| rust.contains(&heading(need)));
    let paragraphs =
        |text: String| text.split_inclusive("\n\n").filter(is_shown).map(str::to_owned).collect();
    shows_all.then(|| [rust, python, javascript].map(paragraphs))
}

/// Fills in a port's sample, or gives nothing if the ports lack this scheme. The last argument has what that language
/// writes before a node's name, between a field and its value, and after the last field.
fn for_a_port(
    sample: &str,
    scheme: &Scheme,
    question: &Question,
    [open, is, close]: [&str; 3],
) -> String {
    let is_ported = ["rendezvous-table", "simd-ring"].contains(&scheme.name())
        && scheme.option("hash") == Some("xxh3");
    let node = |(name, weight, zone): (String, Option<u8>, Option<char>)| {
        let weight = weight.map(|weight| format!(", weight{is}{weight}")).unwrap_or_default();
        let zone = zone.map(|zone| format!(", zone{is}\"{zone}\"")).unwrap_or_default();
        format!("    {open}{name:?}{weight}{zone}{close},\n")
    };
    let zone = question.needs.contains(&Need::ZoneReplicas).then_some('b');
    (if is_ported { sample } else { "" })
        .replace("$nodes", &String::from_iter(nodes(question).map(node)))
        .replace(
            "$newcomer",
            node(("10.0.1.1:11211".to_owned(), None, zone)).trim().trim_end_matches(','),
        )
        .replace("$replicas", &question.replicas.to_string())
        .replace("$scheme", &scheme.to_string())
}

/// The sample's nodes, each a name with the weight and the zone that the question calls for. The first and the last
/// share a zone, so that every zone remains when the first leaves.
fn nodes(question: &Question) -> impl Iterator<Item = (String, Option<u8>, Option<char>)> {
    let zones = if question.needs_replicas() { question.replicas.max(2) } else { 2 };
    (0..=zones).map(move |number| {
        let weight =
            question.needs.contains(&Need::Weights).then_some(if number == 0 { 2 } else { 1 });
        let zone =
            ('a'..).nth(number % zones).filter(|_| question.needs.contains(&Need::ZoneReplicas));
        (format!("10.0.0.{}:11211", number + 1), weight, zone)
    })
}

/// It uses the scheme's own type where it can, since that is what was timed.
fn in_rust(scheme: &Scheme, question: &Question) -> String {
    let (entry, plain) = (scheme.entry(), scheme.plain());
    let given: Vec<_> =
        scheme.options().filter(|(name, value)| plain.option(name) != Some(value)).collect();
    let is_typed = !scheme.is_system() && given.iter().all(|(name, _)| NUMBERS.contains(name));
    let (setup, build, options) = match entry.exported_as {
        Some(path) if given.is_empty() => (String::new(), format!("{path}::new"), ""),
        Some(path) if is_typed => {
            let stem = if entry.kind == Kind::Ring { "ringlab::Ring" } else { path };
            let setter = |(name, value): &(&str, &str)| {
                format!(".with_{name}({})", value.trim_start_matches('+'))
            };
            let setters: String = given.iter().map(setter).collect();
            (
                format!("let options = {stem}Options::default(){setters};\n    "),
                format!("{path}::with_options"),
                ", options",
            )
        }
        _ => {
            let setup =
                format!("let scheme: ringlab::Scheme = {:?}.parse()?;\n    ", scheme.to_string());
            (setup, "scheme.build".to_owned(), "")
        }
    };
    let features = match () {
        () if scheme.is_system() => " --features systems",
        () if given.iter().any(|(name, _)| *name == "hash") => " --features hashes",
        () => "",
    };
    let node = |(name, weight, zone): (String, Option<u8>, Option<char>)| {
        let weight = weight.map(|weight| format!(".with_weight({weight})")).unwrap_or_default();
        let zone = zone.map(|zone| format!(".with_zone(\"{zone}\")")).unwrap_or_default();
        format!("        Node::new({name:?}){weight}{zone},\n")
    };
    let changes =
        [Need::MinimalMovement, Need::AnyRemoval].iter().any(|need| question.needs.contains(need));
    let zone = if question.needs.contains(&Need::ZoneReplicas) { ".with_zone(\"b\")" } else { "" };
    include_str!("../../../assets/samples/rust.txt")
        .replace("$features", features)
        .replace("$nodes", &String::from_iter(nodes(question).map(node)))
        .replace("$mut", if changes { "mut " } else { "" })
        .replace("$replicas", &question.replicas.to_string())
        .replace("$zone", zone)
        .replace("$build", &build)
        .replace("$options", options)
        .replace("$setup", &setup)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_program_carries_the_options() {
        for (scheme, line) in [
            ("btree-ring:vnodes=9", "options = ringlab::RingOptions::default().with_vnodes(9);"),
            (
                "rendezvous-table:slots=64,replicas=2",
                "TableOptions::default().with_slots(64).with_replicas(2);",
            ),
            ("slot-table:slots=64", "pool = ringlab::SlotTable::with_options(&nodes, options)?;"),
            ("maglev:hash=md5", "scheme: ringlab::Scheme = \"maglev:hash=md5\".parse()?;"),
            ("maglev", "pool = ringlab::Maglev::new(&nodes)?;"),
        ] {
            let program = in_rust(&scheme.parse().unwrap(), &Question::default());
            assert!(program.contains(line), "{program}");
        }
    }

    #[test]
    fn a_crates_program_is_offered_only_for_the_needs_that_it_shows() {
        let mut profile = Profile::new("other", Family::ThirdParty, "");
        profile.example = Some("start\n\n// Weights: at work\n\nend".to_owned());
        let shown = |needs: &[Need]| {
            let question =
                Question { needs: needs.iter().copied().collect(), ..Question::default() };
            programs(&profile, &question).map(|[rust, ..]| rust.len())
        };
        assert_eq!(
            [shown(&[]), shown(&[Need::Weights]), shown(&[Need::Replicas])],
            [Some(2), Some(3), None]
        );
    }
}
