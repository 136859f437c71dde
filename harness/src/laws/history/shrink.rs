//! Shrinking: the smaller histories to try in place of one that fails, the largest reductions first.

use std::ops::Range;

use super::keys::Style;
use super::{Bulk, CostlyCheck, FIRST_FILLER, History, MOST_EXPLICIT, Member, Names, Step};

/// The whole, its halves, their halves, and so on down to each one.
fn stretches(length: usize) -> impl Iterator<Item = Range<usize>> {
    let widths = std::iter::successors(Some(length.next_power_of_two()), |width| Some(width / 2));
    widths.take_while(|&width| width > 0).flat_map(move |width| {
        (0..length).step_by(width).map(move |start| start..length.min(start + width))
    })
}

/// Less by a half, by a quarter, and so on down to one.
fn lesser(count: u32) -> impl Iterator<Item = u32> {
    (1..=count.checked_ilog2().unwrap_or(0)).map(move |shift| count - (count >> shift))
}

type Edit = Box<dyn Fn(&mut History)>;

impl History {
    /// Every place where it names a node by its number, in order.
    pub(crate) fn numbers_mut(&mut self) -> impl Iterator<Item = &mut u32> {
        let in_steps = self.steps.iter_mut().filter_map(|step| match step {
            Step::Join(Member { name, .. }) | Step::Remove(name) | Step::SetWeight(name, _) => {
                Some(name)
            }
            _ => None,
        });
        self.start.iter_mut().map(|member| &mut member.name).chain(in_steps)
    }

    /// Numbers the nodes from 0 in the order in which they come, if their names are short ones.
    fn renumber(&mut self) {
        if self.names != Names::Short || self.fill_to > 0 {
            return;
        }
        let mut seen = Vec::new();
        for name in self.numbers_mut() {
            seen.extend((!seen.contains(name)).then_some(*name));
            *name = seen.iter().take_while(|other| **other != *name).count() as u32;
        }
    }

    pub(crate) fn smaller(&self) -> impl Iterator<Item = Self> + use<> {
        // A check that builds its own clusters needs nothing else.
        let alone = match self.steps.last() {
            Some(&Step::Check(check)) if check.builds_its_own() => Some(Self::of_check(check)),
            _ => None,
        };
        let (is_alone, whole) = (alone.as_ref() == Some(self), self.clone());
        let mut edits: Vec<Edit> = vec![
            Box::new(move |history| *history = alone.clone().unwrap_or(history.clone())),
            Box::new(|history| history.fill_to = 0),
        ];
        let plainer: [fn(&mut Self); 5] = [
            |history| history.zones = Self::EMPTY.zones,
            |history| history.spread = Self::EMPTY.spread,
            |history| {
                if history.names != Names::Short {
                    history.names = Names::Tidy
                }
            },
            |history| history.weights = Self::EMPTY.weights,
            |history| history.hash = Self::EMPTY.hash,
        ];
        edits.extend(plainer.map(|edit| Box::new(edit) as Edit));
        // Checks do not change the cluster, so all but a final one can be dropped at once.
        edits.push(Box::new(|history| {
            let last = history.steps.pop();
            history.steps.retain(|step| !matches!(step, Step::Check(_)));
            history.steps.extend(last);
        }));
        // A fault may need only some number of changes. Some of these may have been refused. A few changes
        // are better told one by one.
        let changes = |step: &Step| if let Step::Bulk(_, count) = step { *count } else { 1 };
        let most: u32 = self.steps.iter().map(changes).sum();
        if let [_, _, _, .., last] = self.steps[..]
            && most as usize > MOST_EXPLICIT
        {
            for count in (1..most).rev().take(self.steps.len()) {
                let steps = [Step::Bulk(Bulk::Churn, count), last];
                edits.push(Box::new(move |history| history.steps = steps.into()));
            }
        }
        for stretch in stretches(self.steps.len()) {
            edits.push(Box::new(move |history| _ = history.steps.drain(stretch.clone())));
        }
        for stretch in stretches(self.start.len()) {
            edits.push(Box::new(move |history| _ = history.start.drain(stretch.clone())));
        }
        for fill_to in lesser(self.fill_to) {
            edits.push(Box::new(move |history| history.fill_to = fill_to));
        }
        for (at, &step) in self.steps.iter().enumerate() {
            let Step::Bulk(bulk, count) = step else { continue };
            for count in lesser(count) {
                edits.push(Box::new(move |history| history.steps[at] = Step::Bulk(bulk, count)));
            }
        }
        // A node that joins first could have been there from the start.
        if let Some(&Step::Join(member)) = self.steps.first().filter(|_| self.fill_to == 0)
            && self.start.iter().all(|other| other.name != member.name)
            && member.weight > 0.0
            && member.weight.is_finite()
        {
            edits.push(Box::new(move |history| {
                history.steps.remove(0);
                history.start.push(member);
            }));
        }
        for (at, &step) in self.steps.iter().enumerate() {
            let plainer = match step {
                Step::Join(Member { name, .. }) => Step::Join(Member::new(name, 1.0)),
                Step::Bulk(Bulk::Grow | Bulk::Churn, count @ 1..) => {
                    Step::Join(Member::new(FIRST_FILLER + self.fill_to + count / 2, 1.0))
                }
                Step::SetWeight(name, weight) if weight > 2.0 => Step::SetWeight(name, 2.0),
                Step::Check(CostlyCheck::Count(keys, _)) => {
                    Step::Check(CostlyCheck::Count(keys, Style::Random))
                }
                _ => continue,
            };
            edits.push(Box::new(move |history| history.steps[at] = plainer));
        }
        for at in 0..self.start.len() {
            edits.push(Box::new(move |history| history.start[at].weight = 1.0));
            edits.push(Box::new(move |history| history.start[at].down = false));
            edits.push(Box::new(move |history| {
                history.start[at].weight = history.start[at].weight.min(2.0)
            }));
        }

        edits.push(Box::new(|history| history.names = Names::Short));
        edits.push(Box::new(|history| history.renumber()));
        edits.push(Box::new(|history| {
            history.names = Names::Short;
            history.renumber();
        }));
        edits.push(Box::new(|history| history.focus = Self::EMPTY.focus));

        // Compared as text, because a weight of NaN does not equal itself.
        let text = self.to_string();
        edits.into_iter().filter(move |_| !is_alone).filter_map(move |edit| {
            let mut history = whole.clone();
            edit(&mut history);
            (history.to_string() != text).then_some(history)
        })
    }
}
