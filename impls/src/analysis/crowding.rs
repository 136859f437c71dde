//! Tells when a cluster's own zones or weights, and not its scheme, make its copies uneven.

use std::collections::BTreeMap;

use super::Shares;
use super::shares::sure_peak;
use crate::support::text::percent;
use crate::{Members, Node};

/// A sentence that names the zone or the weight whose nodes hold too many of the `copies`, if those pass `peak`.
///
/// A group of nodes is blamed if its share of the copies is so far over its share of the `owners` that this
/// accounts for half of the fullest node's excess. A scheme's own unevenness would show in both shares.
pub fn crowding(members: &Members, owners: &Shares, copies: &Shares, peak: f64) -> Option<String> {
    let zone = |node: &Node| {
        node.zone().or(node.region()).map_or("without a zone".to_owned(), |zone| {
            match node.region() {
                Some(region) if region != zone => format!("of zone {zone:?} in {region:?}"),
                _ => format!("of zone {zone:?}"),
            }
        })
    };
    let weight = |node: &Node| format!("of weight {}", node.weight());
    let blame = |label: &dyn Fn(&Node) -> String, rule: &str| {
        let mut groups = BTreeMap::<String, [f64; 3]>::new();
        for (index, node) in members.iter().enumerate() {
            let [fair, owned, held] = groups.entry(label(node)).or_default();
            *fair += copies.ideal.get(index)?;
            *owned += owners.shares.get(index)?;
            *held += copies.shares.get(index)?;
        }
        let excess = |[fair, owned, held]: [f64; 3]| (held - owned) / fair;
        let groups = groups.into_iter().filter(|(_, [fair, ..])| *fair > 0.0);
        let (name, sums) = groups.max_by(|a, b| excess(a.1).total_cmp(&excess(b.1)))?;
        let [fair, _, held] = sums.map(percent);
        (2.0 * excess(sums) > copies.peak() - 1.0).then(|| {
            format!(
                "The nodes {name} have {fair} of the weight and {held} of the copies, because {rule}. \
                 No scheme or size mends that; more even zones and weights do."
            )
        })
    };
    (sure_peak(copies) > peak).then_some(())?;
    blame(&zone, "a key's replicas go to different zones")
        .or_else(|| blame(&weight, "a heavier node still holds only one copy of a key"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Placement, Scheme};

    fn cause(scheme: &str, node: impl Fn(usize, Node) -> Node) -> Option<String> {
        let nodes = (0..12).map(|number| node(number, Node::new(format!("n{number}"))));
        let built = scheme.parse::<Scheme>().unwrap().build(nodes).unwrap();
        let copies = Shares::of_replicas(&built, 3, 100_000);
        assert!(copies.peak() > 1.15);
        crowding(built.members(), &Shares::of(&built, 100_000), &copies, 1.1)
    }

    #[test]
    fn zones_and_weights_are_blamed_only_for_what_they_cause() {
        let small_zone = cause("simd-ring", |at, node| node.with_zone(["a", "b", "c"][at / 5]));
        assert!(small_zone.unwrap().contains(r#"zone "c" have 16.7% of the weight and 33.3% of"#));
        let heavy = cause("rendezvous", |at, node| node.with_weight(if at == 0 { 30 } else { 1 }));
        assert!(heavy.unwrap().starts_with("The nodes of weight 1 "));
        assert_eq!(
            cause("simd-ring:vnodes=3", |at, node| node.with_zone(["a", "b", "c"][at % 3])),
            None
        );
    }
}
