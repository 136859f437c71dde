//! Bounded loads and hot keys: where requests go when they are uneven.

use ringlab::policy::{BoundedLoads, HotKeys, HotKeysOptions, Slot};
use ringlab::{Node, Placement};

use super::Episode;
use crate::laws::player::subject::serving;
use crate::laws::{Verdict, require};

/// No node passes its cap, no key passes a node that has room, a dropped slot is given back, and a
/// slot counts against its node's name through any change. The model's caps are whole numbers.
pub(super) fn bounded(episode: &Episode) -> Verdict {
    let percent = [100, 101, 110, 125, 200][usize::from(episode.settings[1] % 5)];
    let mut pool = BoundedLoads::with_factor(episode.build()?, percent as f64 / 100.0)
        .map_err(|error| error.to_string())?;
    // For each member, its place in the episode; and for each of those, the slots that it holds.
    let mut places: Vec<usize> = (0..episode.nodes.len()).collect();
    let (mut loads, mut held) = (vec![0; places.len()], Vec::<(Slot, usize)>::new());
    for &step in episode.steps(200) {
        let health = pool.health();
        match step.action % 32 {
            0 | 1 => drop(step.toggle(health)?),
            2 => {
                _ = episode.change(step, health).map(|change| pool.apply(&change));
                let place = |node: &Node| {
                    episode.nodes.iter().position(|member| member.name() == node.name())
                };
                places = pool.health().members().iter().filter_map(place).collect();
            }
            3..8 if !held.is_empty() => {
                loads[held.swap_remove(usize::from(step.operand) % held.len()).1] -= 1;
            }
            _ => {
                let key = [step.operand % 4];
                let weight = |index: usize| health.effective_weight(index) as usize;
                let whole: usize = (0..places.len()).map(weight).sum();
                let cap = |index: usize| {
                    (percent * (held.len() + 1) * weight(index)).div_ceil(100 * whole)
                };
                let expected =
                    health.preference(key).find(|&index| loads[places[index]] < cap(index));
                let slot = pool.acquire(key);
                let found = slot.as_ref().map(Slot::index);
                require!(
                    found == expected && found.is_some() == (whole > 0),
                    "{key:?} goes to {found:?}, not {expected:?}"
                );
                if let Some((slot, index)) = slot.zip(found) {
                    loads[places[index]] += 1;
                    held.push((slot, places[index]));
                }
            }
        }
        let counted =
            places.iter().enumerate().all(|(index, &place)| pool.load(index) == loads[place]);
        require!(
            counted && pool.in_flight() == held.len(),
            "the loads are not those of the slots held"
        );
    }
    Ok(())
}

/// A key over the threshold is hot, one under three quarters of it is not, a key that is not hot
/// goes to its owner, and any goes to one of its holders.
pub(super) fn hot_keys(episode: &Episode) -> Verdict {
    let threshold = [0.5, 0.25, 0.125, 0.0625][usize::from(episode.settings[2] % 4)];
    let copies = 1 + usize::from(episode.settings[0] % 4);
    let options = HotKeysOptions::default().with_threshold(threshold).with_copies(copies);
    let (mut hot, placement) =
        (HotKeys::with_options(options).map_err(|error| error.to_string())?, episode.build()?);
    let mut counts = [0_u32; 256];
    for (step, seen) in episode.steps(200).zip(1..) {
        // A shift makes low keys common, and leaves enough rare ones to fill the summary.
        let key = [step.operand >> (step.action % 12).min(7)];
        counts[usize::from(key[0])] += 1;
        let (count, bar) = (f64::from(counts[usize::from(key[0])]), threshold * f64::from(seen));
        let route = hot.route(&placement, key);
        let share = hot.hottest().into_iter().find(|(hot, _)| *hot == key).map(|(_, share)| share);
        require!(
            share.is_some() || count < bar.max(4.0),
            "{key:?} came {count} times in {seen}, and is not hot"
        );
        require!(
            share.is_none() || count >= 0.75 * bar,
            "{key:?} came {count} times in {seen}, and is hot"
        );
        let shortfall = share.map_or(0.0, |share| count / f64::from(seen) - share);
        require!(
            (0.0..=threshold / 4.0).contains(&shortfall),
            "the share of {key:?} is off by {shortfall}"
        );

        let holders: Vec<usize> = hot.holders(&placement, key).collect();
        let allowed = &holders[..if share.is_some() { holders.len() } else { 1 }];
        require!(
            holders.len() == copies.min(serving(&placement).count()),
            "{key:?} has holders {holders:?}"
        );
        require!(
            route.is_some_and(|index| allowed.contains(&index)),
            "{key:?} goes to {route:?}, not one of {allowed:?}"
        );
    }
    Ok(())
}
