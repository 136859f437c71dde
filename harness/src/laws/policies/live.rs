//! Live membership, one step at a time. The library's own tests race it on threads.
#![allow(deprecated, reason = "`Live` is still promised")]

use ringlab::policy::Live;
use ringlab::{Node, Placement};

use super::Episode;
use crate::laws::checks::outage::Metered;
use crate::laws::{Verdict, require};

/// Only a higher epoch is taken, and not during a migration; a refusal changes nothing; a reader
/// sees what was published last; and a previous owner is given exactly while it differs.
pub(super) fn epochs(episode: &Episode) -> Verdict {
    // Few sizes, each built once and shared, since building costs more than the rest.
    let build = |count: usize| episode.scheme.build(episode.nodes.iter().take(count));
    let built: Result<Vec<_>, _> = [1, 2, 5].into_iter().map(build).collect();
    let built = built.map_err(|error| error.to_string())?;
    let first = |size: usize| Metered::new(&built[size]);
    // The epoch, the placement, and the one before a migration.
    let mut model: (u64, usize, Option<usize>) = (5, 0, None);
    let live = Live::new(model.0, first(model.1));
    let mut reader = live.reader();
    for step in episode.steps(30) {
        let epoch = model.0 + u64::from(step.action / 4 % 4) - 1;
        let count = usize::from(step.operand) % built.len();
        let free = epoch > model.0 && model.2.is_none();
        let (outcome, owed, next) = match step.action % 4 {
            0 => (live.publish(epoch, first(count)), free, (epoch, count, None)),
            1 => (live.migrate(epoch, first(count)), free, (epoch, count, Some(model.1))),
            _ => (live.finish_migration(epoch), epoch == model.0, (model.0, model.1, None)),
        };
        require!(
            outcome.is_ok() == owed,
            "{step:?} at epoch {epoch} gives {outcome:?} after {model:?}"
        );
        model = if owed { next } else { model };

        let (view, key) = (reader.view(), step.key());
        let owner = |count: usize| built[count].locate(&key).cloned();
        let (current, previous) = (owner(model.1), model.2.and_then(owner));
        let expected: (Option<&Node>, _) =
            (current.as_ref(), previous.as_ref().filter(|_| previous != current));
        let found = view
            .owners(&key)
            .map_or((None, None), |owners| (Some(owners.current), owners.previous));
        require!(
            view.epoch() == model.0 && found == expected,
            "{key} has owners {found:?}, not {expected:?}"
        );
    }
    Ok(())
}
