//! What a cluster's zones mean for its replicas.

use std::collections::{BTreeMap, BTreeSet};

use ringlab::internal::text;
use ringlab::{Node, Placement};

use crate::input::Placed;

/// Labels that look like mistakes. Each makes a zone of its own, which then gets a replica of every key.
pub fn label_remarks(placed: &Placed) -> Vec<String> {
    let (mut remarks, nodes) = (Vec::new(), &placed.nodes);
    if !placed.placement.guarantees().zones && placed.scheme.replication_factors().is_none() {
        return remarks;
    }
    for (what, label) in
        [("zone", Node::zone as fn(&Node) -> Option<&str>), ("region", Node::region)]
    {
        let unlabelled = nodes.iter().filter(|node| label(node).is_none());
        let unlabelled: Vec<String> = unlabelled.map(|node| format!("{:?}", node.name())).collect();
        if !unlabelled.is_empty() && unlabelled.len() < nodes.len() {
            remarks.push(format!(
                "other nodes have a {what}, but not {}; for replicas, that counts as one more {what}",
                text::some(&unlabelled)
            ));
        }
        let mut spellings = BTreeMap::<String, BTreeSet<&str>>::new();
        for spelt in BTreeSet::from_iter(nodes.iter().filter_map(label)) {
            let plain = spelt.to_lowercase().replace(['_', ' '], "-");
            spellings.entry(plain.trim_matches('-').to_owned()).or_default().insert(spelt);
        }
        for alike in spellings.values().filter(|alike| alike.len() > 1).take(10) {
            let quoted: Vec<String> = alike.iter().map(|spelt| format!("{spelt:?}")).collect();
            remarks.push(format!(
                "{} count as different {what}s; spell them alike if they are one",
                text::some(&quoted)
            ));
        }
    }
    remarks
}

/// For two or three zones: the lightest, the number of zones, and the load of its nodes if each zone holds one
/// copy of every key. With more zones, the usual three replicas need not use the lightest.
pub fn smallest_zone(placed: &Placed) -> Option<(String, usize, f64)> {
    let mut weights = BTreeMap::<_, f64>::new();
    for node in placed.nodes.iter().filter(|node| node.weight() > 0.0) {
        *weights.entry((node.region(), node.zone())).or_default() += node.weight();
    }
    let has_zones = placed.external.is_none() && placed.placement.guarantees().zones;
    let zones = Some(weights.len()).filter(|zones| has_zones && (2..=3).contains(zones))?;
    let (&(region, zone), least) = weights.iter().min_by(|a, b| a.1.total_cmp(b.1))?;
    let name = zone.or(region).map_or("no zone".to_owned(), |name| format!("zone {name:?}"));
    Some((name, zones, weights.values().sum::<f64>() / least / zones as f64))
}
