//! The law of repeatability: the same list of nodes gives the same answers when it is built again, in this
//! process or in a new one.

use std::ffi::OsString;
use std::io::Write;
use std::process::{Command, Stdio};

use ringlab::internal::text::percent;
use ringlab::{Node, Placement};

use crate::laws::Verdict;
use crate::laws::checks::lookup;
use crate::laws::history::keys::Style;

/// The environment variable that makes a process print its answers and exit. It holds the number of the
/// trial that is to do so.
const VARIABLE: &str = "RINGLAB_SECOND_PROCESS";

/// What that process prints before its answers.
const MARK: &str = "ringlab-owners:";

pub(crate) const KEYS: usize = 256;

/// How often a cluster is built again. If two nodes share a point and chance decides which keeps it, all the builds
/// agree once in 2^14, so a replay shows the fault again.
pub(crate) const REBUILDS: u32 = 14;

/// Enough nodes that two processes hardly ever put a set of them in the same order by chance.
pub(crate) fn nodes() -> Vec<Node> {
    ('a'..='h').map(|letter| Node::new(letter.to_string())).collect()
}

/// The owners of some keys, as a letter for each.
pub(crate) fn owners(placement: &dyn Placement) -> String {
    let hashes: Vec<u64> = Style::Sequential.hashes(placement, 0, KEYS).collect();
    lookup::names(placement, &hashes).into_iter().map(|name| name.unwrap_or("?")).collect()
}

/// `again` is where the second answers came from, as the end of a sentence.
pub(crate) fn compare(first: &str, second: &str, again: &str) -> Verdict {
    let mut differing = first.chars().zip(second.chars()).enumerate().filter(|(_, (a, b))| a != b);
    let share = differing.clone().count() as f64 / KEYS as f64;
    let told = differing.next().map(|(key, (a, b))| {
        format!("the key \"user:{key}\" goes to \"{a}\", but to \"{b}\" {again}, and {} of the keys differ", percent(share))
    });
    told.map_or(Ok(()), Err)
}

/// How to start this program again so that it reaches the same trial.
#[derive(Clone)]
pub(crate) struct SecondProcess {
    pub(crate) arguments: Vec<OsString>,
    /// How many trials come before that one.
    pub(crate) trial: usize,
}

impl SecondProcess {
    /// The number of the trial that this process was started for, if it is a second process.
    pub(crate) fn wanted() -> Option<usize> {
        std::env::var(VARIABLE).ok()?.parse().ok()
    }

    /// Ends a second process. A test's own output is captured, so this writes past that.
    pub(crate) fn answer(placement: Option<&dyn Placement>) -> ! {
        let written =
            placement.map(|built| writeln!(std::io::stdout(), "\n{MARK}{}", owners(built)));
        std::process::exit(i32::from(!matches!(written, Some(Ok(())))))
    }

    /// The owners that a new process gives, if it reaches the trial.
    pub(crate) fn owners(&self) -> Option<String> {
        let mut command = Command::new(std::env::current_exe().ok()?);
        command.args(&self.arguments).env(VARIABLE, self.trial.to_string()).stdin(Stdio::null());
        let printed = String::from_utf8(command.output().ok()?.stdout).ok()?;
        printed.lines().find_map(|line| line.strip_prefix(MARK)).map(str::to_owned)
    }
}
