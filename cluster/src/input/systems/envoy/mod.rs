//! An Envoy cluster, alone or inside a bootstrap or a dump, as YAML or JSON.

mod balancer;
mod callers;
mod fields;
mod health;
mod hosts;
mod scalars;

use std::collections::HashSet;

use anyhow::{Context, anyhow};

use super::{among, code_lines, scheme_of};
use crate::input::pools::{ListedPool, choose};
use crate::input::tree::{self, Tree};
use crate::input::{Cluster, Hints, at_line};

const MARKS: [&str; 4] =
    ["lb_policy", "load_assignment", "load_balancing_policy", "eds_cluster_config"];
const CAMEL_MARKS: [&str; 4] =
    ["lbPolicy", "loadAssignment", "loadBalancingPolicy", "edsClusterConfig"];

pub(super) fn recognise(text: &str) -> bool {
    let others = ["static_resources", "lb_endpoints", "filter_chains", "virtual_hosts"];
    MARKS.iter().chain(&CAMEL_MARKS).chain(&others).any(|mark| {
        let is_key = |line: &str| {
            line.split_once(mark)
                .is_some_and(|(_, after)| after.trim_start_matches(['"', ' ']).starts_with(':'))
        };
        // A dump on one line may have a # anywhere.
        text.contains(mark)
            && (code_lines(text).any(is_key) || text.starts_with('{') && text.lines().any(is_key))
    })
}

/// Whether a dump keeps under this key what Envoy does not route by.
fn is_not_in_force(key: &str) -> bool {
    among("dynamic_warming_clusters warming_state draining_state error_state", key)
}

/// A file's clusters, and its lists of hosts that stand apart from them.
fn find(documents: &[Tree]) -> (Vec<ListedPool<&Tree>>, Vec<&Tree>) {
    let (mut clusters, mut assignments) = (Vec::new(), Vec::new());
    for document in documents {
        document.walk(&mut |above, tree| {
            let is_cluster = MARKS.iter().any(|mark| tree.get(mark).is_some());
            if is_cluster {
                clusters.push((tree, above.iter().any(|(key, _)| *key == "bootstrap")));
            } else if tree.get("cluster_name").is_some() && tree.get("endpoints").is_some() {
                assignments.push(tree);
            }
            !is_cluster && !above.last().is_some_and(|(key, _)| is_not_in_force(key))
        });
    }
    // A dump has each static cluster twice: as it was given, and as it runs.
    let name = |tree: &Tree| tree.text_at("name").unwrap_or_default().to_owned();
    let running: HashSet<String> =
        clusters.iter().filter(|(_, is_given)| !is_given).map(|(tree, _)| name(tree)).collect();
    clusters.retain(|(tree, is_given)| !is_given || !running.contains(&name(tree)));
    let pool = |(content, _)| ListedPool {
        name: name(content),
        hashes: balancer::scheme(content).is_ok(),
        content,
    };
    (clusters.into_iter().map(pool).collect(), assignments)
}

pub(super) fn read(text: &str, hints: Hints<'_>) -> anyhow::Result<Cluster> {
    let (parsed, mut cluster) = (tree::parse(text)?, Cluster::default());
    let (clusters, assignments) = find(&parsed.documents);
    let pool = choose(clusters, hints.pool, "Envoy cluster", &mut cluster.notes)?;
    if let Some(line) = parsed.merge {
        cluster.note(line, "Envoy does not merge maps by `<<`, and does not start on it; it is read here as merged");
    }
    let read = read_cluster(&pool, &parsed.documents, &assignments, hints, &mut cluster);
    read.with_context(|| format!("cluster {:?}", pool.name)).map(|()| cluster)
}

fn read_cluster(
    pool: &ListedPool<&Tree>,
    documents: &[Tree],
    apart: &[&Tree],
    hints: Hints<'_>,
    cluster: &mut Cluster,
) -> anyhow::Result<()> {
    let config = pool.content;
    let mut balancer = balancer::read(config, cluster)?;
    let options =
        config.get("typed_extension_protocol_options").into_iter().flat_map(Tree::entries);
    let of_http = options.filter_map(|(_, options)| options.get("hash_policy")).next();
    let policies = [balancer.hash_policy, of_http.map_or(&[], Tree::items)];
    let keys = callers::read(documents, &pool.name, policies, cluster)?;
    balancer.options.push(("keys", keys.to_owned()));
    cluster.scheme = scheme_of(balancer.scheme, &balancer.options)?;

    // A dump's own list has the addresses and the health that Envoy has found.
    let kind = scalars::choice(config, "type", balancer::TYPES)?;
    let names = [config.text_at("eds_cluster_config/service_name"), Some(&*pool.name)];
    let is_dump = documents.iter().any(|document| document.get("configs").is_some());
    let listed = |name: &str| {
        apart.iter().copied().find(|assignment| assignment.text_at("cluster_name") == Some(name))
    };
    let found = names.into_iter().flatten().find_map(listed).filter(|_| is_dump || kind == "EDS");
    let own = config.get("load_assignment").filter(|_| !among("EDS ORIGINAL_DST", kind));
    // It sorts them by locality, though, and a ring depends on their order.
    let is_checked =
        ["health_checks", "outlier_detection"].iter().any(|field| config.get(field).is_some());
    let assignment = if kind == "STATIC" && !is_checked { own.or(found) } else { found.or(own) };
    let assignment = assignment.ok_or_else(|| {
        let remedy =
            "give `/config_dump?include_eds`, or put them under `load_assignment` in a STATIC copy";
        at_line(config.line, anyhow!("its hosts come from EDS or are not listed; {remedy}"))
    })?;

    let hosts = hosts::Reader { balancer: &balancer, kind, hints }.read(assignment, cluster)?;
    let threshold = health::runtime_threshold(documents, cluster)?;
    let hosts = health::in_use(hosts, [config, assignment], threshold, cluster)?;
    let is_sorted = is_dump && own.is_none_or(|own| !std::ptr::eq(own, assignment));
    let is_weighted = hosts.windows(2).any(|pair| pair[0].node.weight() != pair[1].node.weight());
    if is_sorted && is_weighted && balancer.scheme == "envoy-ring" {
        cluster.note(assignment.line, "a dump may list hosts in another order than Envoy holds them, which with unequal weights moves up to a point for each host");
    }
    hosts.into_iter().try_for_each(|host| {
        cluster.push(host.node, host.line).map_err(|error| at_line(host.line, error))
    })
}
