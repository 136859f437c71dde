//! Which addresses are a name's members, given answers that may each be incomplete.
//!
//! A resolver can fail for one family and answer for the other, lose most records for a moment, or give a few
//! records at random, as Consul's does. A new address joins at once, but a missing one leaves only when the
//! answers so far make it likely that it has gone.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;

/// The loss of over half the members is believed once this many answers in a row are the same.
const REPEATS_FOR_A_LOSS: u32 = 3;

/// Answers are taken for complete again once this many in a row are the same.
const REPEATS_FOR_TRUST: u32 = 30;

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
    /// The last answer and the one before it.
    recent: [BTreeSet<SocketAddr>; 2],
    /// How many answers in a row have been the same.
    repeats: u32,
    are_samples: bool,
}

impl Answers {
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
            (Some(false), false) => *self = Self::default(),
            _ => {}
        }
        let answer = if v4.is_empty() { v6 } else { v4 };
        let [last, earlier] = &self.recent;
        self.repeats = if answer == *last { self.repeats.saturating_add(1) } else { 1 };
        // In a sample, an address that has been seen before comes back in the place of another.
        let has_returned =
            |address| earlier.contains(address) || self.members.contains_key(address);
        let is_swap = answer.len() == last.len() && answer.difference(last).any(has_returned);
        self.are_samples = is_swap || self.are_samples && self.repeats < REPEATS_FOR_TRUST;

        let missing = self.members.keys().filter(|address| !answer.contains(address)).count();
        let is_believed = 2 * missing <= self.members.len() || self.repeats >= REPEATS_FOR_A_LOSS;
        self.members.extend(answer.iter().map(|&address| (address, 1.0)));
        let missed = 1.0 - answer.len() as f64 / self.members.len() as f64;
        self.members.retain(|address, chance| {
            answer.contains(address) || {
                *chance *= missed;
                *chance > MISSED_BY_CHANCE && (self.are_samples || !is_believed)
            }
        });
        let doubt = (self.members.len() > answer.len()).then_some(Doubt::Incomplete);
        self.recent = [answer, std::mem::take(&mut self.recent[0])];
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
    fn three_random_records_settle_on_all_the_members_and_still_lose_one_that_has_gone() {
        for (count, seed) in
            [4, 5, 12, 40].into_iter().flat_map(|count| (0..20).map(move |seed| (count, seed)))
        {
            let answers = &mut Answers::default();
            let mut poll = |hosts: std::ops::Range<u8>, turn: u32| {
                let mut hosts: Vec<u8> = hosts.collect();
                hosts.sort_by_key(|&host| {
                    ringlab::KeyHash::XXH3.hash(ringlab::key((seed, turn, host)).as_ref())
                });
                after(answers, &v4(hosts.into_iter().take(3))).1
            };
            (0..300).for_each(|turn| _ = poll(0..count, turn));
            assert!((300..1000).all(|turn| poll(0..count, turn) == v4(0..count)), "{count} {seed}");
            (1000..1400).for_each(|turn| _ = poll(1..count, turn));
            assert_eq!(poll(1..count, 1400), v4(1..count), "{count} {seed}");
        }
    }
}
