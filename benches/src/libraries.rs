//! The real libraries of the scorecard: how each is run, and how a fault of it is confirmed without ringlab.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, ensure};
use ringlab_harness::laws::Law;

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
    /// How it is used, and what its documentation says.
    pub basis: &'static str,
    /// The laws that ringlab asks of every program, but that its documentation disclaims.
    pub disclaimed: &'static [Law],
}

const fn library(name: &'static str, language: Language, basis: &'static str) -> Library {
    Library { name, language, basis, disclaimed: &[] }
}

/// The libraries that are tested through the protocol. The Rust crates are those of [`crate::crates`].
#[rustfmt::skip]
pub const LIBRARIES: [Library; 14] = [
    library("uhashring", PYTHON, "Its default ring. It promises consistent hashing with weights, and distinct nodes from range."),
    library("uhashring-ketama", PYTHON, "uhashring with hash_fn=\"ketama\", which makes the same promises."),
    library("pymemcache", PYTHON, "Its RendezvousHash, which HashClient uses."),
    library("clandestined", PYTHON, "Its RendezvousHash."),
    library("python-memcached", PYTHON, "Its choice of server, by hash % n. It promises weights, and does not call itself consistent."),
    library("hashring", JAVASCRIPT, "It promises consistent hashing with weights, and distinct nodes from range."),
    Library {
        disclaimed: &[Law::Repeatability],
        ..library("consistent-hash", JAVASCRIPT, "It promises shares in proportion to weights, and distinct nodes. It says that its points are random.")
    },
    library("consistent-hashing", JAVASCRIPT, "It calls itself consistent hashing."),
    library("ketama", JAVASCRIPT, "It promises consistent hashing with weights, and replicas, also when there are too few nodes."),
    library("groupcache", GO, "Its package consistenthash, with the hash and the 50 points that HTTPPool uses."),
    library("guava", JAVA, "Hashing.consistentHash, given murmur3_128. It promises even buckets and minimal movement as they grow."),
    library("spymemcached", JAVA, "Its KetamaNodeLocator, without weights."),
    library("dalli", RUBY, "Its Ring, which it describes as a consistent hash ring with weights."),
    library("redis-rb", RUBY, "The HashRing of the gem redis, which Redis::Distributed uses."),
];

/// The adapters that users copy, each with its command. All must pass.
pub const TEMPLATES: [(&str, &str); 5] = [
    ("ring.py", "python3 adapters/ring.py"),
    ("ring.js", "node adapters/ring.js"),
    ("ring.go", "go-ring"),
    ("Ring.java", "java Ring"),
    ("ring.rb", "ruby adapters/ring.rb"),
];

/// Declares the programs in `crates/faults`, each of which shows a fault of a crate and panics if it cannot.
macro_rules! faults {
    ($($module:ident: $name:literal, $law:ident;)*) => {
        $(mod $module {
            include!(concat!("crates/faults/", stringify!($module), ".rs"));
            pub(super) const MAIN: fn() = main;
        })*

        /// The crate, the law, the program's text and the program.
        const CRATES_FAULTS: &[(&str, Law, &str, fn())] =
            &[$(($name, Law::$law, include_str!(concat!("crates/faults/", stringify!($module), ".rs")), $module::MAIN)),*];
    };
}
faults! {
    anchorhash_balance: "anchorhash", Balance;
    mpchash_replicas: "mpchash", DistinctReplicas;
    pingora_agreement: "pingora-ketama", Agreement;
}

/// Runs the program that shows a library's fault, and returns its text. Gives `None` if there is no such
/// program. `language` is `None` for a crate.
pub fn confirm(name: &str, language: Option<Language>, law: Law) -> anyhow::Result<Option<String>> {
    let Some(Language { runner: (runner, ending), .. }) = language else {
        let found = CRATES_FAULTS.iter().find(|fault| (fault.0, fault.1) == (name, law));
        return Ok(found.map(|&(_, _, text, main)| (main(), text.to_owned()).1));
    };
    let path = PathBuf::from(format!(
        "adapters/libraries/faults/{name}.{}.{ending}",
        law.to_string().replace(' ', "-")
    ));
    let Ok(text) = std::fs::read_to_string(&path) else { return Ok(None) };
    let mut words = runner.split(' ');
    let output = Command::new(words.next().unwrap_or_default()).args(words).arg(&path).output();
    let output = output.with_context(|| format!("cannot run {runner}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{} does not show the fault: {errors}", path.display());
    Ok(Some(text))
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_fault_of_a_crate_shows_without_ringlab() {
        super::CRATES_FAULTS.iter().for_each(|(_, _, _, main)| main());
    }
}
