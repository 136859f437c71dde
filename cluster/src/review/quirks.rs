//! What a scheme's quirks mean for one cluster.

use ringlab::internal::Quirk;
use ringlab::{AnyPlacement, Error, Node, Scheme};

use crate::input::Placed;

/// What the scheme does with these nodes that their file does not show.
pub fn remarks(placed @ Placed { scheme, nodes, .. }: &Placed) -> Vec<String> {
    let (name, mut remarks) = (scheme.name(), Vec::new());
    let tokenless = nodes.iter().filter(|node| node.tokens().is_empty()).count();
    if scheme.has(Quirk::DerivesTokens) && tokenless > 0 {
        remarks.push(format!(
            "{tokenless} of the nodes have no tokens, so each gets 16 derived from its name; \
             a real cluster has others, so its figures will differ"
        ));
    }
    for centre in scheme.replication_factors().into_iter().flatten().filter_map(|(name, _)| name) {
        if nodes.iter().all(|node| node.region() != Some(centre)) {
            remarks.push(format!("rf names {centre:?}, but no node has that as its region"));
        }
    }
    let is_simple = scheme
        .replication_factors()
        .is_some_and(|factors| factors.iter().all(|(name, _)| name.is_none()));
    let sites = |of: &[Node]| (of[0].region(), of[0].zone()) != (of[1].region(), of[1].zone());
    if is_simple && nodes.windows(2).any(sites) {
        let centre = nodes.iter().find_map(Node::region).unwrap_or("dc1");
        remarks.push(format!(
            "a plain rf is SimpleStrategy, which ignores racks and data centres; for NetworkTopologyStrategy \
             give each data centre a factor, as in --scheme {name}:rf={centre}:3"
        ));
    }
    let by_id = scheme.option("hash_key").is_none_or(|key| key == "id");
    if scheme.has(Quirk::ChangesWithVersion) && by_id && scheme.option("version").is_none() {
        remarks.push(format!(
            "HAProxy from 3.0 to 3.2.6 may place keys differently, and this is for the other versions; \
             give yours, as in --scheme {name}:version=3.0.11"
        ));
    }
    if let Some(version) =
        scheme.option("version").filter(|version| by_id && may_have_the_fix(version))
    {
        remarks.push(format!(
            "the answer is uncertain for HAProxy {version}. This is the ring of 3.0.11, but 3.2.7 brought back the \
             older ring, and later releases of 3.0 and 3.1 very likely did too. Compare a few keys with your \
             server's choice, here and under --scheme {name}:version=3.2.7"
        ));
    }
    let is_weighted = nodes.windows(2).any(|pair| pair[0].weight() != pair[1].weight());
    if scheme.has(Quirk::IgnoresWeights) && is_weighted {
        remarks.push(format!("{name} has no weights, so these have no effect"));
    }
    if scheme.has(Quirk::DownKeepsKeys) && nodes.iter().any(Node::is_down) {
        remarks.push(format!("in {name} a node that is down keeps its keys"));
    }
    if scheme.has(Quirk::DependsOnClient) {
        remarks.push(
            "this is the Java client's partitioner. librdkafka, which most Python, Go and .NET clients use, agrees \
             only with `partitioner=murmur2_random`"
                .into(),
        );
        remarks.extend(misnumbered_partition(&placed.placement.listing()));
    }
    if scheme.is_process_local() {
        remarks.push("ahash differs from process to process, so the next run will too".into());
    }
    remarks.extend(super::label_remarks(placed));
    remarks.extend(super::sizing(scheme, nodes.iter()));
    remarks
}

/// A remark on the first partition whose name ends in another number than its place in the list.
fn misnumbered_partition(partitions: &[Node]) -> Option<String> {
    partitions.iter().map(Node::name).enumerate().find_map(|(place, name)| {
        let digits = name.rsplit(|c: char| !c.is_ascii_digit()).next()?;
        (digits.parse::<usize>().ok()? != place).then(|| format!(
            "rows are partitions 0, 1, 2 and so on, so {name:?} is taken for partition {place}; \
             sort them as numbers, and not as text"
        ))
    })
}

/// The remark on a replication factor that nobody gave, unless the file's column `Owns` implies the same.
pub(crate) fn assumed_replication(
    placed: &Placed,
    implied: Option<&(usize, String)>,
) -> Option<String> {
    let (copies, assumed) = (replication_factor(placed)?, placed.scheme.option("rf")?);
    let advice = match implied {
        Some((owned, _)) if *owned == copies => return None,
        Some((_, rf)) => format!(", but the column Owns implies --scheme cassandra:rf={rf}"),
        None => "; give the keyspace's own, as in --scheme cassandra:rf=2".to_owned(),
    };
    Some(format!("rf {assumed} is assumed{advice}"))
}

/// Whether a release of HAProxy 3.0 or 3.1 may be from after October 2025, when the fix for its ring was
/// marked for those branches. Which release first has it there is not known.
fn may_have_the_fix(version: &str) -> bool {
    let numbers = version.split(['.', '-']).map_while(|number| number.parse().ok());
    matches!(
        numbers.collect::<Vec<u32>>()[..],
        [3, 0 | 1] | [3, 0, 12..=u32::MAX, ..] | [3, 1, 9..=u32::MAX, ..]
    )
}

/// The copies that the system itself keeps of a key, if it sets that.
pub fn replication_factor(Placed { scheme, nodes, .. }: &Placed) -> Option<usize> {
    let held = |(name, factor): (Option<&str>, u32)| {
        let there = nodes.iter().filter(|node| name.is_none() || node.region() == name);
        there.count().min(factor as usize)
    };
    Some(scheme.replication_factors()?.into_iter().map(held).sum())
}

/// Whether a failed node's keys go to the next of their preference.
pub(super) fn fails_over_in_order(scheme: &Scheme) -> bool {
    !scheme.is_system() || scheme.has(Quirk::FailsOverInOrder)
}

/// A placement whose candidates include the nodes that this one meets and passes over.
pub(super) fn unfiltered(placed: &Placed) -> Result<AnyPlacement, Error> {
    let (scheme, nodes) = (&placed.scheme, placed.placement.listing().into_iter());
    match scheme.has(Quirk::FiltersByOptions) {
        true => scheme.plain().build(nodes),
        false if fails_over_in_order(scheme) => {
            placed.placement.with_members(nodes.map(|node| node.with_down(false)))
        }
        false => Ok(placed.placement.clone()),
    }
}
