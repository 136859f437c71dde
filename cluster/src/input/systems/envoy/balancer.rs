//! A cluster's load balancer, from `load_balancing_policy` or else from the older `lb_policy`.

use anyhow::anyhow;

use super::{fields, scalars};
use crate::input::systems::{REMOVE, spills, unmodelled};
use crate::input::tree::Tree;
use crate::input::{Cluster, at_line};

pub(super) const TYPES: &str = "STATIC STRICT_DNS LOGICAL_DNS EDS ORIGINAL_DST";
const POLICIES: &str = "ROUND_ROBIN LEAST_REQUEST RING_HASH RANDOM - MAGLEV CLUSTER_PROVIDED LOAD_BALANCING_POLICY_CONFIG";

#[derive(Default)]
pub(super) struct Balancer<'a> {
    pub(super) scheme: &'static str,
    pub(super) options: Vec<(&'static str, String)>,
    pub(super) hashes_hostnames: bool,
    /// The line of `locality_weighted_lb_config`.
    pub(super) weighs_localities: Option<usize>,
    /// A `hash_policy` of its own, which takes the place of the routes'.
    pub(super) hash_policy: &'a [Tree],
}

fn extension(config: &Tree) -> Option<&Tree> {
    let first = config.get("load_balancing_policy/policies")?.items().first()?;
    first.get("typed_extension_config/typed_config")
}

/// The scheme's name, or else the policy that is not one.
pub(super) fn scheme(config: &Tree) -> anyhow::Result<&'static str> {
    let (policy, line) = match extension(config) {
        Some(typed) => (typed.text_at("@type").unwrap_or_default(), typed.line),
        None => (
            scalars::choice(config, "lb_policy", POLICIES)?,
            config.get("lb_policy").unwrap_or(config).line,
        ),
    };
    match policy.rsplit('.').next() {
        Some("RING_HASH" | "RingHash") => Ok("envoy-ring"),
        Some("MAGLEV" | "Maglev") => Ok("envoy-maglev"),
        _ => Err(at_line(
            line,
            unmodelled(format!("lb_policy: {policy}"), "only RING_HASH and MAGLEV are"),
        )),
    }
}

pub(super) fn read<'a>(config: &'a Tree, cluster: &mut Cluster) -> anyhow::Result<Balancer<'a>> {
    let (scheme, extension) = (scheme(config)?, extension(config));
    for path in ["lb_subset_config", "cluster_type"] {
        config
            .get(path)
            .map_or(Ok(()), |found| Err(at_line(found.line, unmodelled(path, REMOVE))))?;
    }
    fields::note_unknown(config, fields::CLUSTER, cluster);
    let (is_ring, common) = (scheme == "envoy-ring", config.get("common_lb_config"));
    common.iter().for_each(|common| fields::note_unknown(common, fields::COMMON, cluster));
    for path in
        ["consistent_hashing_lb_config", "locality_weighted_lb_config", "zone_aware_lb_config"]
    {
        if let (Some(_), Some(found)) = (extension, common.and_then(|common| common.get(path))) {
            let error = anyhow!(
                "Envoy does not start on `common_lb_config.{path}` beside `load_balancing_policy`; move it into the policy"
            );
            return Err(at_line(found.line, error));
        }
    }

    let mut balancer = Balancer { scheme, ..Balancer::default() };
    if let Some(settings) =
        extension.or(config.get(if is_ring { "ring_hash_lb_config" } else { "maglev_lb_config" }))
    {
        fields::note_unknown(settings, fields::BALANCER, cluster);
        let sizes = [
            ("minimum_ring_size", "min_ring_size"),
            ("maximum_ring_size", "max_ring_size"),
            ("table_size", "table_size"),
        ];
        for (field, option) in sizes {
            balancer.options.extend(
                scalars::whole::<u64>(settings, field)?.map(|size| (option, size.to_string())),
            );
        }
        let functions = if extension.is_some() {
            "DEFAULT_HASH XX_HASH MURMUR_HASH_2"
        } else {
            "XX_HASH MURMUR_HASH_2"
        };
        if scalars::choice(settings, "hash_function", functions)? == "MURMUR_HASH_2" {
            balancer.options.push(("hash", "murmur2".to_owned()));
        }
    }
    let Some(outer) = extension.or(common) else { return Ok(balancer) };
    // The extension has older fields of the same names, which count only if these are absent.
    let hashing = outer.get("consistent_hashing_lb_config").unwrap_or(outer);
    if !std::ptr::eq(hashing, outer) {
        fields::note_unknown(hashing, fields::BALANCER, cluster);
    }
    if let Some(factor) = hashing.get("hash_balance_factor") {
        cluster.note(factor.line, spills("hash_balance_factor"));
    }
    balancer.hashes_hostnames = scalars::flag(hashing, "use_hostname_for_hashing")?;
    if balancer.hashes_hostnames
        && extension.is_none()
        && scalars::choice(config, "type", TYPES)? != "STRICT_DNS"
    {
        cluster.note(
            hashing.line,
            "Envoy does not start on `use_hostname_for_hashing` here unless the type is STRICT_DNS",
        );
    }
    balancer.weighs_localities = outer.get("locality_weighted_lb_config").map(|found| found.line);
    balancer.hash_policy = hashing.list("hash_policy")?;
    Ok(balancer)
}
