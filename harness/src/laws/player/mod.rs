//! Plays a history on a scheme, as far as its budget goes, and calls the laws after every step.

mod collisions;
pub(super) mod cost_model;
mod costly_checks;
mod recorder;
mod state;
pub(super) mod subject;

pub(crate) use recorder::{LawRecorder, Scope};

use std::ops::ControlFlow::{self, Break, Continue};

use ringlab::{Change, Error, Movement, Node};

use crate::laws::checks::answers::Answers;
use crate::laws::checks::excess;
use crate::laws::checks::model::{self, Model};
use crate::laws::history::keys::{KeyList, SPECIAL, Style};
use crate::laws::history::{
    Bulk, CostlyCheck, FIRST_FILLER, Focus, History, MOST_EXPLICIT, Member, Step,
};
use crate::laws::player::cost_model::{CostModel, KEYS};
use crate::laws::player::subject::Subject;
use crate::laws::{Law, Trial, checks, require};

/// The count of keys' owners that ends a history, if the budget covers it.
const LAST_COUNT: CostlyCheck = CostlyCheck::Count(2048, Style::Random);

/// The most of a user's keys that are watched through every change. All of them count for balance.
const MOST_GIVEN_WATCHED: usize = 20_000;

pub(crate) struct Player<'a, 'b> {
    trial: &'a Trial<'a>,
    /// The history's starting cluster, shrunk to fit the budget. Its steps are not read.
    history: &'a History,
    recorder: &'a mut LawRecorder<'b>,
    placement: Box<dyn Subject>,
    model: Model,
    /// Each member's number in the history, by index.
    numbers: Vec<u32>,
    costs: CostModel,
    budget: f64,
    /// How many keys are watched.
    keys: usize,
    /// The hashes of those, after some at the ends of the space and those of `Step::Lookup`.
    hashes: Vec<u64>,
    /// The number of the next node to join in bulk.
    newcomer: u32,
}

/// Plays a history. Returns false, having played nothing, if the budget does not cover even a small cluster.
pub(crate) fn play(trial: &Trial<'_>, whole: &History, recorder: &mut LawRecorder<'_>) -> bool {
    let (keys, steps) = match whole.steps[..] {
        [Step::Keys(keys), ref rest @ ..] => (keys as usize, rest),
        ref all => (KEYS, all),
    };
    let costs = CostModel::new(trial.guarantees(), trial.has_oracle);
    let Some((history, costs)) = costs.fit(whole, keys) else { return false };
    recorder.played = history.clone();
    recorder.played.steps.extend(&whole.steps[..whole.steps.len() - steps.len()]);
    if let Some((placement, nodes)) = start(trial, &history, recorder) {
        let numbers = history.members().map(|member| member.name).collect();
        recorder.explicit = (nodes.len() <= MOST_EXPLICIT).then(|| {
            let as_built = |(member, node): (Member, &Node)| Member {
                weight: node.weight(),
                down: node.is_down(),
                ..member
            };
            let start = history.members().zip(&nodes).map(as_built).collect();
            History {
                start,
                fill_to: 0,
                weights: History::EMPTY.weights,
                ..recorder.played.clone()
            }
        });
        let (history, model, hashes) = (&history, Model(nodes), Vec::new());
        let budget = whole.budget.map_or(f64::INFINITY, |budget| budget as f64);
        let newcomer = FIRST_FILLER + history.fill_to;
        let mut player = Player {
            trial,
            history,
            recorder,
            placement,
            model,
            numbers,
            costs,
            budget,
            keys,
            hashes,
            newcomer,
        };
        _ = player.play(steps);
    }
    true
}

/// Builds the start, with plainer weights if the scheme does not take them as they are.
fn start(
    trial: &Trial<'_>,
    history: &History,
    recorder: &mut LawRecorder<'_>,
) -> Option<(Box<dyn Subject>, Vec<Node>)> {
    let weighted = trial.guarantees().weights;
    let mut nodes: Vec<Node> =
        history.members().map(|member| trial.node(history, member)).collect();
    for most in [f64::INFINITY, 3.0].into_iter().filter(|most| weighted || most.is_finite()) {
        if most.is_finite() {
            let plain = |weight: f64| if weighted { weight.round().clamp(1.0, most) } else { 1.0 };
            nodes
                .iter_mut()
                .for_each(|node| *node = node.clone().with_weight(plain(node.weight())));
        }
        recorder.failure_text.iter_mut().for_each(|text| text.start.clone_from(&nodes));
        match (trial.build)(nodes.clone(), history.hash) {
            Ok(placement) => return Some((placement, nodes)),
            Err(error)
                if model::is_ordinary(history, &nodes) || !model::is_valid_refusal(&error) =>
            {
                _ = recorder
                    .record(Law::Membership, Err(format!("sound nodes are refused: {error}")));
                return None;
            }
            Err(_) => {}
        }
    }
    None
}

impl Player<'_, '_> {
    fn play(&mut self, steps: &[Step]) -> ControlFlow<()> {
        self.recorder.proof.histories += 1;
        self.pay(self.costs.build() + self.costs.state(self.history.focus, self.keys));
        self.watch(self.keys);
        let mut now = self.look(self.layout());
        self.check_state(&now)?;
        // No step may take the budget of over five, or a history that should be long would have only a few.
        let most = self.budget * f64::from(History::EMPTY.covered_steps)
            / f64::from(self.history.covered_steps);
        for &step in steps {
            let cost = self.cost(step);
            if cost > most || !self.pay(cost) {
                continue;
            }
            self.recorder.played.steps.push(step);
            self.recorder.proof.steps += 1;
            self.recorder.failure_text.iter_mut().for_each(|text| text.check = None);
            if matches!(step, Step::Check(_) | Step::Lookup(_) | Step::Keys(_) | Step::Watch(_)) {
                self.note(step);
            }
            now = match step {
                Step::Check(costly) => {
                    self.check_step(costly, &now)?;
                    continue;
                }
                Step::Lookup(key) => {
                    let hash = self.placement.hash_key(format!("key-{key}").as_bytes());
                    self.hashes.splice(0..0, [hash, u64::from(key) << 32 | u64::from(key)]);
                    self.look(now.layout)
                }
                Step::Watch(list) => {
                    let special = SPECIAL
                        .iter()
                        .map(|key| key.as_bytes())
                        .filter(|_| list == KeyList::Special);
                    let given = self.trial.given_keys.iter().map(|key| &**key);
                    let given = given.filter(|_| list == KeyList::Given);
                    let hashes = special
                        .chain(given.take(MOST_GIVEN_WATCHED))
                        .map(|key| self.placement.hash_key(key));
                    self.hashes.splice(0..0, hashes.collect::<Vec<u64>>());
                    self.look(now.layout)
                }
                Step::Keys(keys) => {
                    self.watch(keys as usize);
                    self.look(now.layout)
                }
                Step::Bulk(bulk, count) => {
                    self.bulk(bulk, count)?;
                    self.look(self.layout())
                }
                _ => match self.change(step, &now)? {
                    new if new.layout.is_some() => self.look(new.layout),
                    new => new,
                },
            };
            self.check_state(&now)?;
        }
        if self.history.focus.has(Focus::BALANCE) && self.pay(self.costs.costly(LAST_COUNT)) {
            self.check_step(LAST_COUNT, &now)?;
        }
        Continue(())
    }

    /// Adds a step to the history's explicit form.
    fn note(&mut self, step: Step) {
        self.recorder.explicit.take_if(|history| history.steps.len() >= MOST_EXPLICIT);
        self.recorder.explicit.iter_mut().for_each(|history| history.steps.push(step));
    }

    /// Takes a cost from the budget, and returns false if the budget does not cover it.
    fn pay(&mut self, cost: f64) -> bool {
        let covered = cost <= self.budget;
        if covered {
            self.budget -= cost;
            self.recorder.proof.spent += cost;
        }
        covered
    }

    fn cost(&self, step: Step) -> f64 {
        let (now, focus) = (self.costs, self.history.focus);
        let (then, changes) = match step {
            Step::Check(costly) => return now.costly(costly),
            // Many keys are of use only if a change can follow.
            Step::Keys(keys) => {
                let cost = now.state(focus, keys as usize);
                return if 2.0 * cost + now.build() <= self.budget { cost } else { f64::INFINITY };
            }
            Step::Lookup(_) | Step::Watch(_) => (now, 0),
            Step::Join(Member { weight, .. })
            | Step::Weigh(_, weight)
            | Step::SetWeight(_, weight) => (now.with(1.0, weight), 1),
            Step::Bulk(Bulk::Shrink, count) => (now, count.min(self.model.0.len() as u32)),
            Step::Bulk(bulk, count) => {
                let joins = if bulk == Bulk::Grow { count } else { count.min(16) };
                (now.with_fillers(joins as usize, self.history.weights), count)
            }
            _ => (now, 1),
        };
        f64::from(changes) * then.build() + then.state(focus, self.keys)
    }

    /// Makes a step's change to the scheme and, if it is taken, to the model.
    fn apply(&mut self, step: Step) -> ControlFlow<(), (Change, Result<usize, Error>)> {
        let (trial, history, promised) = (self.trial, self.history, self.placement.guarantees());
        let Some(change) = self.model.change(step, |member| trial.node(history, member)) else {
            return Break(());
        };
        let index = self.model.index_of(change.name());
        let by_name = match (&change, index) {
            (Change::Remove(_), Some(index)) => Step::Remove(self.numbers[index]),
            (&Change::SetWeight(_, weight), Some(index)) => {
                Step::SetWeight(self.numbers[index], weight)
            }
            _ => step,
        };
        // These come before the change, which may panic.
        self.note(by_name);
        self.recorder
            .failure_text
            .iter_mut()
            .for_each(|text| text.changes.push((change.clone(), "")));
        let outcome = self.placement.apply(&change);
        if let Some((text, program)) =
            self.recorder.failure_text.as_mut().zip(trial.external.as_ref())
        {
            text.changes.pop();
            text.changes.extend(program.last_change().map(|how| (change.clone(), how)));
        }
        self.recorder.check(Law::AtomicChange, &promised, || {
            checks::refused_if_unsound(&change, index.is_some(), &outcome)
        })?;
        self.recorder.check(Law::Membership, &promised, || {
            self.model.judge(history, &promised, (&change, index), &outcome)
        })?;
        if outcome.is_ok() {
            let weight = |model: &Model, index: usize| model.0.get(index).map(Node::weight);
            let at = index.unwrap_or(self.model.0.len());
            let before = weight(&self.model, at);
            self.model.apply(&change, index);
            match (by_name, index) {
                (Step::Join(member), None) => self.numbers.push(member.name),
                (Step::Remove(_), Some(index)) => _ = self.numbers.swap_remove(index),
                _ => {}
            }
            let after = weight(&self.model, at).filter(|_| !matches!(change, Change::Remove(_)));
            self.costs = before.map_or(self.costs, |weight| self.costs.with(-1.0, weight));
            self.costs = after.map_or(self.costs, |weight| self.costs.with(1.0, weight));
            let proof = &mut self.recorder.proof;
            proof.changes += 1;
            proof.longest = proof.changes;
        }
        Continue((change, outcome))
    }

    fn bulk(&mut self, bulk: Bulk, count: u32) -> ControlFlow<()> {
        let promised = self.placement.guarantees();
        let count = if bulk == Bulk::Shrink { count.min(self.model.0.len() as u32) } else { count };
        for turn in 0..count {
            let member = self.history.weights.member(self.newcomer);
            let member =
                Member { weight: if promised.weights { member.weight } else { 1.0 }, ..member };
            let step = model::in_bulk(bulk, turn, member, &promised);
            self.newcomer += u32::from(matches!(step, Step::Join(_)));
            _ = self.apply(step)?;
        }
        Continue(())
    }

    /// Makes one change under the laws of changes, and returns the answers after it.
    fn change(&mut self, step: Step, old: &Answers) -> ControlFlow<(), Answers> {
        let before = self.placement.guarantees();
        let (change, outcome) = self.apply(step)?;
        let (new, after) =
            (old.again(&*self.placement, self.layout()), self.placement.guarantees());
        if let Err(error) = outcome {
            self.recorder.check(Law::AtomicChange, &before, || {
                require!(*old == new, "{change:?} was refused ({error}), yet changed something");
                Ok(())
            })?;
            return Continue(new);
        }

        // The law of membership follows, and has the cause.
        if !new.has_only_members() {
            return Continue(new);
        }

        // A promise about a change must hold on both sides of it.
        let excess = [before, after].into_iter().filter_map(|promised| match promised.movement {
            // An excess is a statement about independent hashes.
            Movement::Excess(_) if self.history.is_narrow() => Some(f64::INFINITY),
            Movement::Excess(excess) => Some(excess),
            _ => None,
        });
        let excess = excess.filter(|_| self.recorder.scope != Scope::StrictMovement);
        let limit = excess.reduce(f64::max).map_or(Movement::Minimal, Movement::Excess);
        if [before, after].iter().all(|side| self.recorder.applies(Law::MinimalMovement, side)) {
            let verdict = |[old, new]: [&Answers; 2]| {
                checks::minimal_movement(old, new, change.name(), limit)
            };
            if limit == Movement::Minimal {
                self.recorder.proof.watched = self.recorder.proof.watched.max(self.keys);
                self.recorder.check_keys(Law::MinimalMovement, &before, [old, &new], verdict)?;
            } else {
                let build = |nodes| (self.trial.build)(nodes, self.history.hash);
                let excuse = |how| {
                    if excess::is_rare(&build, old, &change, limit) { Ok(()) } else { Err(how) }
                };
                self.recorder.record(Law::MinimalMovement, verdict([old, &new]).or_else(excuse))?;
            }
        }
        let comparable = self.history.zones == 0 && !matches!(change, Change::SetWeight(..));
        if comparable && self.history.focus.has(Focus::REPLICAS) {
            self.recorder.check_keys(Law::StableReplicas, &before, [old, &new], |[old, new]| {
                checks::stable_replicas(old, new, change.name())
            })?;
        }
        Continue(new)
    }
}
