//! A cache tier under traffic and change: what each scheme and policy buys.
//!
//! Every node has an LRU cache. Each run of a [`Scenario`] sees the same requests and the same
//! events, and the result depends on nothing but the scenario.

mod engine;
mod file;
mod scenario;
mod tier;

pub use engine::Simulator;
pub use scenario::{Scenario, Traffic};

use crate::results::Simulation;

/// The scenarios that ship, by name. The first is the default.
pub const BUILT_IN: [(&str, &str); 3] = [
    ("growth", include_str!("../../scenarios/growth.toml")),
    ("hot-key", include_str!("../../scenarios/hot-key.toml")),
    ("zone-loss", include_str!("../../scenarios/zone-loss.toml")),
];

/// Plays each scenario that ships.
pub fn built_in() -> anyhow::Result<Vec<Simulation>> {
    let play = |(_, text): &(&str, &str)| {
        let scenario = Scenario::read(text, &|name| Ok(vec![name.into()]))?;
        let mut simulator = Simulator::new(&scenario)?;
        scenario.generate(|keys| simulator.play(keys))?;
        Ok(simulator.finish())
    };
    BUILT_IN.iter().map(play).collect()
}
