//! The real libraries of the scorecard: how each is run, and how a fault of it is confirmed without ringlab.

use std::process::Command;

use anyhow::{Context, ensure};
use ringlab_harness::laws::Law;
use ringlab_harness::report::Confirmation;

/// How the programs of one language are run. `scripts/outsiders` has built or installed what they need.
#[derive(Clone, Copy)]
pub struct Language {
    /// Its name.
    pub name: &'static str,
    /// The command that speaks the protocol, for the library whose name follows it.
    pub adapter: &'static str,
    /// The command that runs a source file, and the ending of such a file.
    runner: (&'static str, &'static str),
}

const PYTHON: Language = Language {
    name: "Python",
    adapter: "python3 adapters/libraries/libraries.py",
    runner: ("python3", "py"),
};
const JAVASCRIPT: Language = Language {
    name: "JavaScript",
    adapter: "node adapters/libraries/libraries.js",
    runner: ("node", "js"),
};
const GO: Language = Language { name: "Go", adapter: "groupcache", runner: ("go run", "go") };
const JAVA: Language =
    Language { name: "Java", adapter: "java Libraries", runner: ("java", "java") };
const RUBY: Language = Language {
    name: "Ruby",
    adapter: "ruby adapters/libraries/libraries.rb",
    runner: ("ruby", "rb"),
};

/// A library in another language than Rust.
pub struct Library {
    /// Its name, as its adapter takes it.
    pub name: &'static str,
    /// Its language.
    pub language: Language,
    /// Its repository on GitHub, as `owner/name`.
    pub repository: &'static str,
    /// How it is used, and what its documentation says.
    pub basis: &'static str,
    /// The laws that ringlab asks of every program, but that its documentation disclaims.
    pub disclaimed: &'static [Law],
}

const fn library(
    name: &'static str,
    language: Language,
    repository: &'static str,
    basis: &'static str,
) -> Library {
    Library { name, language, repository, basis, disclaimed: &[] }
}

/// The libraries that are tested through the protocol. The Rust crates are those of [`crate::crates`].
#[rustfmt::skip]
pub const LIBRARIES: [Library; 14] = [
    library("uhashring", PYTHON, "ultrabug/uhashring", "Its default ring. It promises consistent hashing with weights, and at most so many distinct nodes from range."),
    library("uhashring-ketama", PYTHON, "ultrabug/uhashring", "uhashring with hash_fn=\"ketama\", which promises to place keys as ketama does."),
    library("pymemcache", PYTHON, "pinterest/pymemcache", "Its RendezvousHash, which HashClient uses."),
    library("clandestined", PYTHON, "ewdurbin/clandestined-python", "Its RendezvousHash."),
    library("python-memcached", PYTHON, "linsomniac/python-memcached", "Its choice of server, by hash % n. It promises weights, and does not call itself consistent."),
    library("hashring", JAVASCRIPT, "3rd-Eden/node-hashring", "It promises consistent hashing with weights, and distinct nodes from range."),
    Library {
        disclaimed: &[Law::Repeatability],
        ..library("consistent-hash", JAVASCRIPT, "andrasq/consistent-hash-js", "Each node gets 40 points for each unit of weight. The heaviest weight times the total is kept within 1,250, since add throws once it has met 100 taken positions of the 100,003. It promises shares in proportion to weights, and distinct nodes. It says that its points are random.")
    },
    library("consistent-hashing", JAVASCRIPT, "dakatsuka/node-consistent-hashing", "It calls itself consistent hashing."),
    library("ketama", JAVASCRIPT, "connor4312/ketama", "It promises consistent hashing with weights, and replicas, also when there are too few nodes."),
    library("groupcache", GO, "golang/groupcache", "Its package consistenthash, with the hash and the 50 points that HTTPPool uses. This commit is of March 2021; later ones were not tested."),
    library("guava", JAVA, "google/guava", "Hashing.consistentHash, given murmur3_128. It promises even buckets and minimal movement as they grow."),
    library("spymemcached", JAVA, "couchbase/spymemcached", "Its KetamaNodeLocator, without weights."),
    library("dalli", RUBY, "petergoldstein/dalli", "Its Ring, which it describes as a consistent hash ring with weights."),
    library("redis-rb", RUBY, "redis/redis-rb", "The HashRing of the gem redis, which Redis::Distributed uses."),
];

/// The repository of each crate of [`crate::crates`].
pub const CRATES_REPOSITORIES: [(&str, &str); 10] = [
    ("pingora-ketama", "cloudflare/pingora"),
    ("pingora-v2", "cloudflare/pingora"),
    ("hashring", "jeromefroe/hashring-rs"),
    ("maglev-crate", "flier/rust-maglev"),
    ("jumpch", "Mnwa/jumpch"),
    ("hrw-hash", "farazdagi/hrw-hash"),
    ("mpchash", "farazdagi/mpchash"),
    ("anchorhash", "domodwyer/anchorhash"),
    ("consistent-choose-k", "github/rust-gems"),
    ("conhash", "zonyitoo/conhash-rs"),
];

/// The address of a repository.
pub fn home(repository: &str) -> String {
    format!("https://github.com/{repository}")
}

/// The adapters that users copy, each with its command. All must pass.
pub const TEMPLATES: [(&str, &str); 5] = [
    ("ring.py", "python3 adapters/ring.py"),
    ("ring.js", "node adapters/ring.js"),
    ("ring.go", "go-ring"),
    ("Ring.java", "java Ring"),
    ("ring.rb", "ruby adapters/ring.rb"),
];

/// Declares the programs in `crates/faults`. Each has a function `finding`, which says what it found or panics.
macro_rules! faults {
    ($($module:ident: $name:literal, $law:ident;)*) => {
        $(#[allow(dead_code, reason = "`main` is for a reader who copies the program")]
        mod $module {
            include!(concat!("crates/faults/", stringify!($module), ".rs"));
            pub(super) const FINDING: fn() -> String = finding;
        })*

        /// The crate, the law, the program's text and its function.
        const CRATES_FAULTS: &[(&str, Law, &str, fn() -> String)] =
            &[$(($name, Law::$law, include_str!(concat!("crates/faults/", stringify!($module), ".rs")), $module::FINDING)),*];
    };
}
faults! {
    anchorhash_balance: "anchorhash", Balance;
    maglev_movement: "maglev-crate", MinimalMovement;
    mpchash_replicas: "mpchash", DistinctReplicas;
    pingora_agreement: "pingora-ketama", Agreement;
}

/// Runs the program that shows a library's fault. Gives `None` if there is no such program. `language` is `None` for
/// a crate.
pub fn confirm(
    name: &str,
    language: Option<Language>,
    law: Law,
) -> anyhow::Result<Option<Confirmation>> {
    let Some(Language { runner: (runner, ending), .. }) = language else {
        let found = CRATES_FAULTS.iter().find(|fault| (fault.0, fault.1) == (name, law));
        return found.map(|&(_, _, text, finding)| confirmation(text, &finding())).transpose();
    };
    let path =
        format!("adapters/libraries/faults/{name}.{}.{ending}", law.to_string().replace(' ', "-"));
    let Ok(text) = std::fs::read_to_string(&path) else { return Ok(None) };
    let mut words = runner.split(' ');
    let printed =
        crate::output_of(Command::new(words.next().unwrap_or_default()).args(words).arg(&path));
    printed.and_then(|printed| confirmation(&text, &printed)).map(Some).context(path)
}

/// Reads a program's opening comments, which are `When:`, `How likely:`, `Way round:`, and either `Not promised:` or
/// both `Promised:` and `Promised at:`.
fn confirmation(text: &str, printed: &str) -> anyhow::Result<Confirmation> {
    let (comments, program) = text.split_once("\n\n").context("it has no opening comments")?;
    let field = |name: &str| {
        let mut lines = comments.lines().map(|line| line.trim_start_matches(['/', '#', ' ']));
        let value = lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
        value.map(str::to_owned).with_context(|| format!("its opening comments lack `{name}:`"))
    };
    ensure!(!printed.trim().is_empty(), "it does not print what it found");
    let promised_at = field("Promised at").ok();
    Ok(Confirmation {
        program: program.to_owned(),
        printed: printed.trim().to_owned(),
        when: field("When")?,
        likelihood: field("How likely")?,
        remedy: field("Way round")?,
        claim: field(if promised_at.is_some() { "Promised" } else { "Not promised" })?,
        promised_at,
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_fault_of_a_crate_shows_without_ringlab() {
        for &(name, law, ..) in super::CRATES_FAULTS {
            assert!(super::confirm(name, None, law).unwrap().unwrap().printed.contains('%'));
        }
    }
}
