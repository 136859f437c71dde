//! Which hosts Envoy builds its ring from, given their priorities, their health and its panic threshold.

use std::collections::BTreeMap;

use anyhow::{anyhow, ensure};

use super::hosts::Host;
use super::scalars;
use crate::input::systems::{REMOVE, among, unmodelled};
use crate::input::tree::Tree;
use crate::input::{Cluster, at_line};

const THRESHOLD: &str = "upstream.healthy_panic_threshold";

/// Keys of the runtime that start as those of load balancing do, and leave a hash alone.
const HARMLESS: &str = "upstream.zone_routing.* upstream.maintenance_mode.* upstream.use_retry upstream.base_retry_backoff_ms upstream.use_http*";

/// The runtime's panic threshold, if a static layer sets one. Notes other keys that may bear on a hash.
pub(super) fn runtime_threshold(
    documents: &[Tree],
    cluster: &mut Cluster,
) -> anyhow::Result<Option<f64>> {
    let mut leaves = Vec::new();
    for document in documents {
        document.walk(&mut |above, tree| {
            let layer = above.iter().position(|(key, _)| among("static_layer staticLayer", key));
            if let (Some(layer), Some(_)) = (layer, tree.text()) {
                let path: Vec<&str> = above[layer + 1..].iter().map(|(key, _)| *key).collect();
                leaves.push((path.join("."), tree));
            }
            true
        });
    }
    let mut threshold = None;
    for (key, value) in leaves {
        let is_feature = key.contains("_features.")
            && ["hash", "_lb", "locality", "panic", "priority"]
                .iter()
                .any(|word| key.contains(word));
        if key == THRESHOLD {
            let number = value
                .text()
                .and_then(|text| text.parse::<f64>().ok())
                .filter(|number| *number >= 0.0);
            threshold =
                Some(number.ok_or_else(|| {
                    at_line(value.line, anyhow!("`{key}` is not a number from 0"))
                })?);
        } else if is_feature || key.starts_with("upstream.") && !among(HARMLESS, &key) {
            cluster.note(
                value.line,
                format!("the runtime's `{key}` may change where keys go, and is not modelled"),
            );
        }
    }
    Ok(threshold)
}

/// Keeps the hosts of the priority that takes the keys, so listed that the scheme uses those that Envoy does.
pub(super) fn in_use(
    hosts: Vec<Host>,
    [config, assignment]: [&Tree; 2],
    runtime: Option<f64>,
    cluster: &mut Cluster,
) -> anyhow::Result<Vec<Host>> {
    let own = scalars::number(config, "common_lb_config/healthy_panic_threshold")?;
    let threshold = runtime.or(own).unwrap_or(50.0).trunc().min(100.0);
    let factor =
        scalars::whole::<u32>(assignment, "policy/overprovisioning_factor")?.unwrap_or(140);
    let mut levels: BTreeMap<u32, Vec<Host>> = BTreeMap::new();
    hosts.into_iter().for_each(|host| levels.entry(host.priority).or_default().push(host));
    let up = |hosts: &[Host]| hosts.iter().filter(|host| !host.node.is_down()).count();
    let health = |hosts: &[Host]| u64::from(factor) * up(hosts) as u64 / hosts.len() as u64;

    let (count, first) = (levels.len(), levels.values().position(|hosts| up(hosts) > 0));
    let other = levels
        .values()
        .nth(usize::from(first.unwrap_or(0) == 0))
        .map_or(0, |hosts| hosts[0].priority_line);
    let Some(mut hosts) = levels.into_values().nth(first.unwrap_or(0)) else {
        return Ok(Vec::new());
    };
    let is_whole = up(&hosts) == hosts.len();
    if !is_whole && scalars::flag(assignment, "policy/weighted_priority_health")? {
        return Err(at_line(assignment.line, unmodelled("weighted_priority_health", REMOVE)));
    }
    if count > 1 {
        let reason = "hosts are down or `overprovisioning_factor` is low, so the keys are split between priorities";
        ensure!(health(&hosts) >= 100, at_line(other, unmodelled("priority", reason)));
        let priority = hosts[0].priority;
        let note =
            format!("only the hosts of priority {priority} get keys while enough of them are up");
        cluster.note(other, note);
    }

    if first > Some(0) || !is_whole && (count > 1 || threshold != 50.0 || factor >= 200) {
        cluster.edit_obstacle = Some("which hosts Envoy uses depends on how many are down");
    }
    let panics =
        health(&hosts) < 100 && (100.0 * up(&hosts) as f64 / hosts.len() as f64) < threshold;
    if panics
        && scalars::flag(config, "common_lb_config/zone_aware_lb_config/fail_traffic_on_panic")?
    {
        return Err(at_line(
            config.line,
            anyhow!("so few hosts are up that `fail_traffic_on_panic` fails every request"),
        ));
    }
    match (panics, 2 * up(&hosts) < hosts.len()) {
        (true, false) => {
            let note = format!(
                "under {threshold}% of the hosts are up, so Envoy panics and uses them all"
            );
            cluster.note(0, note);
            hosts.iter_mut().for_each(|host| host.node = host.node.clone().with_down(false));
        }
        (false, true) => {
            ensure!(up(&hosts) > 0, "every host is down, and its panic threshold is 0");
            cluster.note(
                0,
                "with these settings Envoy does not panic, so the hosts that are down are left out",
            );
            hosts.retain(|host| !host.node.is_down());
        }
        _ if threshold != 50.0 => {
            cluster.note(0, format!("the panic threshold of {threshold}% has no effect with these hosts up; what is said of further failures assumes 50%"));
        }
        _ => {}
    }
    Ok(hosts)
}
