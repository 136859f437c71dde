//! Which addresses are a name's members, given answers that may each be incomplete.
//!
//! A resolver can fail for one family and answer for the other, lose most records for a moment, or give a few
//! records at random, as Consul's does. A new address joins at once, but a missing one leaves only when the
//! answers so far make it likely that it has gone.
//!
//! A cache repeats one sample until its TTL ends, and the system's resolver does not tell that TTL. So an answer
//! that repeats is one observation, and the longest run of repeats stands for the TTL.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::time::Duration;

/// The loss of over half the members is believed once this many answers in a row are the same.
const REPEATS_FOR_A_LOSS: u32 = 3;

/// Answers are taken for complete again once this many in a row are the same, and for this many TTLs.
const REPEATS_FOR_TRUST: u32 = 30;
const TTLS_FOR_TRUST: u32 = 5;

/// An answer that lasts longer than this is taken for no cached sample.
const LONGEST_TTL: Duration = Duration::from_secs(1000);

/// While answers are random samples, a member leaves when the chance that they would all have missed it is
/// below this.
const MISSED_BY_CHANCE: f64 = 1e-9;

/// Why an answer was not taken as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Doubt {
    OtherFamily,
    Incomplete,
}

#[derive(Debug, Default)]
pub(super) struct Answers {
    /// Each member, and the chance that random samples would have missed it since it was last seen.
    members: BTreeMap<SocketAddr, f64>,
    /// The last answer, and the last one that differed from it.
    recent: [BTreeSet<SocketAddr>; 2],
    /// How many answers in a row have been the same.
    repeats: u32,
    /// While answers are random samples: the most times in a row that one has come.
    ttl: Option<u32>,
    /// The time between answers.
    interval: Duration,
}

impl Answers {
    pub(super) fn new(interval: Duration) -> Self {
        Self { interval, ..Self::default() }
    }

    /// The members, in one order however a server has shuffled them.
    pub(super) fn members(&self) -> Vec<SocketAddr> {
        self.members.keys().copied().collect()
    }

    /// Takes the next answer, and says if the members now differ from it.
    pub(super) fn take(&mut self, addresses: impl Iterator<Item = SocketAddr>) -> Option<Doubt> {
        let (v4, v6): (BTreeSet<_>, BTreeSet<_>) = addresses.partition(SocketAddr::is_ipv4);
        let is_v4 = self.members.keys().next().map(SocketAddr::is_ipv4);
        match (is_v4, v4.is_empty()) {
            (Some(true), true) => return Some(Doubt::OtherFamily),
            // This host started while the name's IPv4 lookup was failing. It now joins the other hosts.
            (Some(false), false) => *self = Self::new(self.interval),
            _ => {}
        }
        let answer = if v4.is_empty() { v6 } else { v4 };
        let [last, earlier] = &self.recent;
        let (is_repeat, is_return) = (answer == *last, answer == *earlier);
        // In a sample, an address that has been seen before comes back in the place of another. A whole answer that
        // comes back after a while is more likely a deployment that was rolled back.
        let has_returned =
            |address| earlier.contains(address) || self.members.contains_key(address);
        let is_swap = answer.len() == last.len()
            && answer.difference(last).any(has_returned)
            && (!is_return || self.repeats < REPEATS_FOR_A_LOSS)
            && self.interval.saturating_mul(self.repeats) <= LONGEST_TTL;
        if is_swap {
            self.ttl = self.ttl.max(Some(self.repeats));
        }
        self.repeats = if is_repeat { self.repeats.saturating_add(1) } else { 1 };
        self.ttl.take_if(|ttl| self.repeats >= REPEATS_FOR_TRUST.max(*ttl * TTLS_FOR_TRUST));

        let missing = self.members.keys().filter(|address| !answer.contains(address)).count();
        let is_believed = 2 * missing <= self.members.len() || self.repeats >= REPEATS_FOR_A_LOSS;
        self.members.extend(answer.iter().map(|&address| (address, 1.0)));
        let missed = 1.0 - answer.len() as f64 / self.members.len() as f64;
        self.members.retain(|address, chance| {
            answer.contains(address) || {
                *chance *= if is_repeat || is_return { 1.0 } else { missed };
                *chance > MISSED_BY_CHANCE && (self.ttl.is_some() || !is_believed)
            }
        });
        let doubt = (self.members.len() > answer.len()).then_some(Doubt::Incomplete);
        if !is_repeat {
            self.recent = [answer, std::mem::take(&mut self.recent[0])];
        }
        doubt
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn v4(hosts: impl IntoIterator<Item = u8>) -> Vec<SocketAddr> {
        hosts.into_iter().map(|host| SocketAddr::from(([10, 0, 0, host], 80))).collect()
    }

    fn v6(hosts: impl IntoIterator<Item = u16>) -> Vec<SocketAddr> {
        hosts.into_iter().map(|host| SocketAddr::from(([0, 0, 0, 0, 0, 0, 0, host], 80))).collect()
    }

    fn after(answers: &mut Answers, answer: &[SocketAddr]) -> (Option<Doubt>, Vec<SocketAddr>) {
        (answers.take(answer.iter().copied()), answers.members())
    }

    #[test]
    fn a_failed_lookup_of_one_family_changes_nothing() {
        let (answers, both) = (&mut Answers::default(), [v6(1..4), v4([3, 1, 2, 1])].concat());
        assert_eq!(after(answers, &v6(1..4)), (None, v6(1..4)));
        assert_eq!(after(answers, &both), (None, v4(1..4)));
        for _ in 0..100 {
            assert_eq!(after(answers, &v6(1..4)), (Some(Doubt::OtherFamily), v4(1..4)));
        }
        assert_eq!(after(answers, &both), (None, v4(1..4)));
    }

    #[test]
    fn a_small_change_is_believed_at_once_and_a_large_loss_when_it_lasts() {
        let answers = &mut Answers::default();
        for answer in [v4(0..10), v4(0..12), v4(2..12), v4(3..13), v4(8..13), v4(0..13)] {
            assert_eq!(after(answers, &answer), (None, answer));
        }
        assert_eq!(after(answers, &v4(0..2)), (Some(Doubt::Incomplete), v4(0..13)));
        assert_eq!(after(answers, &v4(0..13)), (None, v4(0..13)));
        assert_eq!(after(answers, &v4(13..20)), (Some(Doubt::Incomplete), v4(0..20)));
        assert_eq!(after(answers, &v4(13..20)), (Some(Doubt::Incomplete), v4(0..20)));
        assert_eq!(after(answers, &v4(13..20)), (None, v4(13..20)));
    }

    #[test]
    fn a_rollback_and_an_address_that_is_used_again_much_later_are_believed() {
        let answers = &mut Answers::new(Duration::from_secs(5));
        for (hosts, polls) in [([0, 1, 2], 9), ([0, 1, 3], 9), ([0, 1, 2], 999), ([0, 3, 4], 3)] {
            let members = (0..polls).map(|_| after(answers, &v4(hosts))).last();
            assert_eq!(members, Some((None, v4(hosts))));
        }
    }

    #[test]
    fn random_records_settle_on_all_the_members_with_or_without_a_cache_and_still_lose_one_that_has_gone()
     {
        // The hosts, the records of an answer, and the polls for which a cache keeps it.
        let resolvers =
            [(4, 3, 1), (5, 3, 1), (12, 3, 1), (40, 3, 1), (9, 8, 12), (12, 8, 12), (20, 8, 35)];
        for ((count, records, ttl), seed) in
            resolvers.into_iter().flat_map(|resolver| (0..8).map(move |seed| (resolver, seed)))
        {
            let answers = &mut Answers::new(Duration::from_secs(5));
            let mut poll = |hosts: std::ops::Range<u8>, turn: u32| {
                let mut hosts: Vec<u8> = hosts.collect();
                hosts.sort_by_cached_key(|&host| {
                    ringlab::KeyHash::XXH3.hash(ringlab::key((seed, turn, host)).as_ref())
                });
                let answer = v4(hosts.into_iter().take(records));
                (1..ttl).for_each(|_| _ = answers.take(answer.iter().copied()));
                after(answers, &answer).1
            };
            (0..300).for_each(|turn| _ = poll(0..count, turn));
            assert!((300..1000).all(|turn| poll(0..count, turn) == v4(0..count)), "{count} {seed}");
            (1000..1400).for_each(|turn| _ = poll(1..count, turn));
            assert_eq!(poll(1..count, 1400), v4(1..count), "{count} {seed}");
        }
    }
}
