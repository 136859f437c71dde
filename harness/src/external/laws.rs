//! What the laws need of a program, besides its ring.

use std::time::{Duration, Instant};

use ringlab::{Node, Placement};

use super::ring::Ring;
use super::{Program, excerpt};
use crate::laws::{External, Interruption, Law, lookup};

/// The keys that are watched while a node goes down and comes up.
const WATCHED: usize = 512;

/// How long a program gets for a request that it did not offer to take.
const BRIEFLY: Duration = Duration::from_secs(1);

impl External for Program {
    /// The laws speak of hashes and indexes, and the program's author knows keys and names.
    fn explain(&self, detail: &str) -> String {
        let state = self.state();
        if let Some(unknown_node) =
            state.unknown_node.as_ref().filter(|_| detail.contains("no member"))
        {
            return unknown_node.clone();
        }
        let translated = || {
            let (before, rest) = detail.split_once("hash 0x")?;
            let (digits, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_hexdigit())?);
            let key = Self::key(&state, u64::from_str_radix(digits, 16).ok()?);
            Some(format!("{before}the key {}{after}", excerpt(&key)))
        };
        translated().unwrap_or_else(|| detail.to_owned())
    }

    fn offers(&self, request: &str) -> bool {
        self.0.handshake.offers(request)
    }

    fn rescales_points(&self) -> bool {
        self.0.handshake.rescales_points
    }

    fn set_deadline(&self, deadline: Option<Instant>) {
        let mut state = self.state();
        (state.deadline, state.survives_crashes) = (deadline, true);
    }

    fn take_interruption(&self) -> Option<Interruption> {
        let mut state = self.state();
        // After a fault in the protocol nothing more is played, and `health` reports it.
        state.interruption.take().or(state.has_ended().then_some(Interruption::OutOfTime))
    }

    fn last_change(&self) -> Option<&'static str> {
        self.state().last_change
    }

    fn end_idle_processes(&self) {
        let idle = std::mem::take(&mut self.state().idle);
        drop(idle);
    }

    fn outage(&self, nodes: &[Node], index: usize) -> Option<(Law, String)> {
        let up: Vec<&Node> = nodes.iter().filter(|node| !node.is_down()).collect();
        let failed = up
            .get(index.checked_rem(up.len())?)
            .filter(|_| up.len() > 1 && self.offers("down"))?
            .name();
        let ring = Ring::new(self, nodes.to_vec()).ok()?;
        let hashes: Vec<u64> =
            (0..WATCHED).map(|key| ring.hash_key(format!("key-{key}").as_bytes())).collect();
        let owners = |request: Option<&str>| {
            request.into_iter().try_for_each(|request| ring.mark(request, failed)).ok()?;
            lookup::names(&ring, &hashes).into_iter().collect::<Option<Vec<&str>>>()
        };
        let (before, during, after) = (owners(None)?, owners(Some("down"))?, owners(Some("up"))?);
        (0..WATCHED).find_map(|key| {
            let (was, is, then, key) =
                (before[key], during[key], after[key], format!("the key \"key-{key}\""));
            Some(match () {
                () if is == failed => (
                    Law::Membership,
                    format!("after `down` for {failed:?}, {key} still goes to it"),
                ),
                () if was != failed && is != was => (
                    Law::MinimalMovement,
                    format!("`down` for {failed:?} moves {key} from {was:?} to {is:?}"),
                ),
                () if then != was => (
                    Law::MinimalMovement,
                    format!(
                        "`down` and then `up` for {failed:?} move {key} from {was:?} to {then:?}"
                    ),
                ),
                () => return None,
            })
        })
    }

    /// The first programs of the protocol were promised that they would not be asked for more replicas than
    /// there are nodes. So what they then do is told, and is no violation.
    fn remarks(&self) -> Vec<String> {
        let tried = || {
            let mut process =
                self.lease().filter(|_| self.offers("replicas") && !self.0.handshake.any_count)?;
            process.ask("build\ta\t1\tb\t1".to_owned(), self.0.launch_spec.timeout).ok()?;
            let names = match process.ask("replicas\t3\tkey".to_owned(), BRIEFLY) {
                Ok(super::Reply::Ok(names)) => names,
                Ok(super::Reply::No(_)) => return None,
                Err(silence) => {
                    return Some(
                        if silence.is_timeout { "gave no answer in 1 s" } else { "failed" }
                            .to_owned(),
                    );
                }
            };
            let mut names: Vec<&str> = names.split('\t').filter(|name| !name.is_empty()).collect();
            let told = format!("answered {names:?}");
            names.sort_unstable();
            (names != ["a", "b"]).then_some(told)
        };
        let remark = |what| {
            format!(
                "Asked for 3 replicas of 2 nodes, it {what}. Declare `any-count` to make that a violation."
            )
        };
        Vec::from_iter(tried().map(remark))
    }
}
