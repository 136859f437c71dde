//! The pool, one step at a time. loom and the library's own tests race the pool on threads.

use std::collections::{BTreeMap, BTreeSet};

use ringlab::policy::Health;
use ringlab::pool::{Pick, Pool};
use ringlab::{AnyPlacement, Error, Node, Placement};

use super::{Episode, Step, copies};
use crate::laws::{Verdict, require};

/// Each value is the number of the call that made it.
type Values = BTreeMap<String, usize>;

/// A request that has been, or is about to be, given a pick.
#[derive(Default)]
struct Request {
    key: u8,
    /// The names that it has tried, that of a pick that it holds last.
    tried: Vec<String>,
    /// Whether it is among the old members of a migration.
    is_previous: bool,
}

/// What a pool must hold, by name.
#[derive(Default)]
struct Model {
    epoch: u64,
    /// The nodes as they were listed, and their values.
    current: (Vec<Node>, Values),
    previous: Option<(Vec<Node>, Values)>,
    marks: BTreeSet<String>,
    /// The names that are down because a list had them so, and that have not been marked up since.
    listed_down: BTreeSet<String>,
    held: Vec<(Pick<usize>, Request)>,
    made: usize,
    /// The factor, if loads are bounded.
    percent: Option<usize>,
}

pub(super) fn text(error: Error) -> String {
    error.to_string()
}

/// The nodes of the episode that a step's bits choose. One may be listed as down.
fn subset(episode: &Episode, step: Step) -> Vec<Node> {
    let chosen = episode
        .nodes
        .iter()
        .enumerate()
        .filter(|(place, _)| *place == 0 || step.operand >> (place % 8) & 1 == 1);
    chosen
        .map(|(place, node)| node.clone().with_down(place == usize::from(step.action / 16)))
        .collect()
}

/// A pick is the first node of the key's preference that is up, untried and has room, and holds that
/// node's value. Marks, loads and values stay with a name; the members are those last set; an epoch
/// rises exactly when they change; and an abandoned migration puts every key back.
pub(super) fn pool(episode: &Episode) -> Verdict {
    let percent = [None, Some(100), Some(125)][usize::from(episode.settings[1] % 3)];
    let mut model = Model { percent, ..Model::default() };
    let placement = episode.build()?;
    model.current = (
        episode.nodes.clone(),
        episode.nodes.iter().map(|node| (node.name().to_owned(), 0)).collect(),
    );
    let pool = match percent {
        Some(percent) => Pool::bounded(placement, percent as f64 / 100.0, |_| 0).map_err(text)?,
        None => Pool::new(placement, |_| 0),
    };
    let mut picker = pool.picker();
    #[cfg(feature = "results")]
    let (peer, mut restarts) = (Pool::new(episode.scheme.build([""; 0]).map_err(text)?, |_| 0), 0);
    for &step in episode.steps(40) {
        let key = step.operand % 4;
        let name = episode.nodes[usize::from(step.operand) % episode.nodes.len()].name();
        match step.action % 16 {
            0 | 1 => model.change(&pool, subset(episode, step), step.action % 16 == 1)?,
            2 => model.end_migration(&pool, step)?,
            3 | 4 => {
                // One action marks whatever is up and the other whatever has no mark, so a node that is listed
                // as down is marked both ways.
                let down = if step.action % 16 == 3 {
                    !model.is_down(name)
                } else {
                    !model.marks.contains(name)
                };
                let marked = if down { pool.mark_down(name) } else { pool.mark_up(name) };
                require!(
                    marked.is_ok() == model.listed(name).is_some(),
                    "marking {name} gives {marked:?}"
                );
                _ = if down && marked.is_ok() {
                    model.marks.insert(name.to_owned())
                } else {
                    model.marks.remove(name) | model.listed_down.remove(name)
                };
            }
            5..9 if !model.held.is_empty() => {
                let (failed, mut request) =
                    model.held.swap_remove(usize::from(step.operand) % model.held.len());
                // The other actions cancel the request.
                if step.action % 16 == 7 && step.operand >= 128 {
                    request.is_previous = true;
                    model.judge(&pool, pool.pick_previous_again(request.key, failed), request)?;
                } else if step.action % 16 > 6 {
                    model.judge(&pool, pool.pick_again(request.key, failed), request)?;
                }
            }
            9 => model.judge(&pool, picker.pick(key), Request { key, ..Request::default() })?,
            10 => model.judge_previous(&pool, step.operand)?,
            11 => model.set_value(&pool, name)?,
            12 => {
                let count = 1 + usize::from(step.action / 16) % 4;
                copies::replicas(&pool, step.operand, count)?;
                copies::moves(&pool, step.operand, count)?;
            }
            // A snapshot's fingerprint takes a thousand lookups, so an episode has few.
            #[cfg(feature = "results")]
            13 if episode.thorough && restarts < 3 => {
                restarts += 1;
                copies::restart(&pool, &peer)?;
            }
            _ => model.judge(&pool, pool.pick(key), Request { key, ..Request::default() })?,
        }
        require!(pool.epoch().number() == model.epoch, "the epoch is not {}", model.epoch);
        for name in episode.nodes.iter().map(Node::name) {
            // No mark brings up a node that a real system was built without.
            let is_left_out =
                episode.scheme.is_system() && model.listed(name).is_some_and(Node::is_down);
            let is_down = model.is_down(name) || is_left_out;
            require!(pool.is_down(name) == is_down, "{name} is wrongly up or down");
            require!(
                pool.load(name) == percent.map(|_| model.load(name)),
                "the load of {name} is not that of the picks held"
            );
        }
    }
    Ok(())
}

impl Model {
    fn listed(&self, name: &str) -> Option<&Node> {
        [&self.current]
            .into_iter()
            .chain(&self.previous)
            .flat_map(|side| &side.0)
            .find(|node| node.name() == name)
    }

    fn is_down(&self, name: &str) -> bool {
        self.marks.contains(name) || self.listed_down.contains(name)
    }

    fn load(&self, name: &str) -> usize {
        self.held
            .iter()
            .filter(|(_, request)| request.tried.last().is_some_and(|own| own == name))
            .count()
    }

    fn forget_those_that_left(&mut self) {
        self.marks =
            self.marks.iter().filter(|name| self.listed(name).is_some()).cloned().collect();
        let is_still_listed = |name: &&String| self.listed(name).is_some_and(Node::is_down);
        self.listed_down = self.listed_down.iter().filter(is_still_listed).cloned().collect();
    }

    fn change(&mut self, pool: &Pool<usize>, nodes: Vec<Node>, is_migration: bool) -> Verdict {
        self.made += 1;
        let outcome = if is_migration {
            pool.migrate(&nodes, |_| self.made)
        } else {
            pool.set_members(&nodes, |_| self.made)
        };
        let differs = nodes != self.current.0;
        let owed = match (differs, &self.previous) {
            (true, Some(_)) => Err(Error::Migrating { epoch: self.epoch }),
            _ => Ok(self.epoch + u64::from(differs)),
        };
        require!(outcome == owed, "setting the members gives {outcome:?}, not {owed:?}");
        let listed_down = nodes.iter().filter(|node| node.is_down() && outcome.is_ok());
        self.listed_down.extend(listed_down.map(|node| node.name().to_owned()));
        let is_system = pool.epoch().placement().scheme().is_system();
        if differs && outcome.is_ok() {
            let value = |node: &Node| {
                (node.name().to_owned(), *self.current.1.get(node.name()).unwrap_or(&self.made))
            };
            let values = nodes.iter().map(value).collect();
            let mut old = std::mem::replace(&mut self.current, (nodes, values));
            // The newer list says who is down on both sides, except to a real system.
            for node in old.0.iter_mut().filter(|_| !is_system) {
                let now = self.current.0.iter().find(|now| now.name() == node.name());
                *node = now.unwrap_or(node).clone();
            }
            (self.epoch, self.previous) = (self.epoch + 1, is_migration.then_some(old));
            self.forget_those_that_left();
        }
        let epoch = pool.epoch();
        let found: Values =
            epoch.members().map(|(node, value)| (node.name().to_owned(), *value)).collect();
        let is_listed = |node: &Node| {
            // Only a real system's scheme holds its members as down.
            let held = |listed: &Node| listed.clone().with_down(is_system && listed.is_down());
            self.current.0.iter().any(|listed| held(listed) == *node)
        };
        require!(
            found == self.current.1 && epoch.placement().members().iter().all(is_listed),
            "the members are {found:?}"
        );
        Ok(())
    }

    fn set_value(&mut self, pool: &Pool<usize>, name: &str) -> Verdict {
        self.made += 1;
        let outcome = pool.set_value(name, self.made);
        require!(
            outcome.is_ok() == self.listed(name).is_some(),
            "a value for {name} gives {outcome:?}"
        );
        for (_, values) in [&mut self.current].into_iter().chain(&mut self.previous) {
            values.get_mut(name).into_iter().for_each(|value| *value = self.made);
        }
        let is_right = |old: &ringlab::pool::Replica<usize>| {
            self.previous.as_ref().is_some_and(|(_, values)| values[old.node().name()] == **old)
        };
        require!(
            pool.previous_replicas(0, 12).iter().all(is_right),
            "an old member has a stale value"
        );
        Ok(())
    }

    fn end_migration(&mut self, pool: &Pool<usize>, step: Step) -> Verdict {
        let (before, abandons) = (pool.epoch(), step.operand.is_multiple_of(2));
        let epoch = if step.operand >= 224 { self.epoch.wrapping_sub(1) } else { self.epoch };
        let outcome = if abandons {
            pool.abandon_migration(epoch).map(drop)
        } else {
            pool.finish_migration(epoch)
        };
        require!(
            outcome.is_ok() == (epoch == self.epoch && (!abandons || self.previous.is_some())),
            "{step:?} gives {outcome:?}"
        );
        if let Some(old) = self.previous.take_if(|_| outcome.is_ok()).filter(|_| abandons) {
            (self.current, self.epoch) = (old, self.epoch + 1);
            let (now, owner) =
                (pool.epoch(), |of: &AnyPlacement, key: u8| of.locate([key]).cloned());
            require!(
                (0..32).all(|key| owner(now.placement(), key)
                    == before.previous().and_then(|old| owner(old, key))),
                "a key did not go back"
            );
        }
        self.forget_those_that_left();
        Ok(())
    }

    /// A placement under the marks, built afresh.
    fn marked<'a>(
        &self,
        placement: &'a AnyPlacement,
        listed: &[Node],
    ) -> Result<Health<&'a dyn Placement>, String> {
        let health = Health::new(placement as &dyn Placement);
        let is_system = placement.scheme().is_system();
        // A real system has its own rule for a node that it was built without.
        let mut down = listed.iter().filter(|node| match is_system && node.is_down() {
            true => self.marks.contains(node.name()),
            false => self.is_down(node.name()),
        });
        down.try_for_each(|node| health.mark_down(node.name())).map_err(text)?;
        Ok(health)
    }

    /// The node and value that one side of the pool owes a request.
    fn owed(
        &self,
        placement: &AnyPlacement,
        (listed, values): &(Vec<Node>, Values),
        request: &Request,
    ) -> Result<Option<(String, usize)>, String> {
        let health = self.marked(placement, listed)?;
        let name = |index: usize| health.members()[index].name();
        let weight = |index: usize| health.effective_weight(index) as usize;
        let whole: usize = (0..health.members().len()).map(weight).sum();
        let has_room = |index: &usize| {
            self.percent.is_none_or(|percent| {
                self.load(name(*index))
                    < (percent * (self.held.len() + 1) * weight(*index)).div_ceil(100 * whole)
            })
        };
        let untried = || {
            let order = health.preference(ringlab::key(request.key));
            order.filter(|&index| !request.tried.iter().any(|tried| tried == name(index)))
        };
        let first = untried().find(has_room).or_else(|| untried().next()).map(name);
        Ok(first.map(|name| (name.to_owned(), values[name])))
    }

    fn judge(
        &mut self,
        pool: &Pool<usize>,
        pick: Option<Pick<usize>>,
        mut request: Request,
    ) -> Verdict {
        let epoch = pool.epoch();
        let new = self.owed(epoch.placement(), &self.current, &request)?;
        // Only a request that has failed goes to the old members.
        let old =
            epoch.previous().zip(self.previous.as_ref()).filter(|_| !request.tried.is_empty());
        let old = old
            .map(|(placement, side)| self.owed(placement, side, &request))
            .transpose()?
            .flatten();
        let expected = if request.is_previous { old.or(new) } else { new.or(old) };
        let found = pick.as_ref().map(|pick| (pick.node().name().to_owned(), **pick));
        require!(found == expected, "{} goes to {found:?}, not {expected:?}", request.key);
        request.tried.extend(expected.map(|(name, _)| name));
        self.held.extend(pick.map(|pick| (pick, request)));
        Ok(())
    }

    fn judge_previous(&mut self, pool: &Pool<usize>, key: u8) -> Verdict {
        let (epoch, bytes) = (pool.epoch(), ringlab::key(key));
        let owner = |of: &AnyPlacement, listed: &[Node]| {
            Ok::<_, String>(
                self.marked(of, listed)?.locate(&bytes).map(|node| node.name().to_owned()),
            )
        };
        let now = owner(epoch.placement(), &self.current.0)?;
        let expected = match epoch.previous().zip(self.previous.as_ref()) {
            Some((old, (listed, values))) => owner(old, listed)?
                .filter(|name| Some(name) != now.as_ref())
                .map(|name| (values[&name], name)),
            None => None,
        };
        let pick = pool.pick_previous(key);
        let found = pick.as_ref().map(|pick| (**pick, pick.node().name().to_owned()));
        require!(
            found == expected && epoch.previous().is_some() == self.previous.is_some(),
            "{key} was on {found:?}, not {expected:?}"
        );
        let request =
            Request { key, tried: Vec::from_iter(found.map(|(_, name)| name)), is_previous: true };
        self.held.extend(pick.map(|pick| (pick, request)));
        Ok(())
    }
}
