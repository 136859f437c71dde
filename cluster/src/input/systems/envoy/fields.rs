//! The fields that the reader either models or knows to be harmless. Any other gets a note.

use crate::input::Cluster;
use crate::input::systems::{among, unknown};
use crate::input::tree::Tree;

pub(super) const CLUSTER: &str = "@type alt_stat_name circuit_breakers cleanup_interval close_connections_on_host_health_failure \
    cluster_type common_http_protocol_options common_lb_config connect_timeout connection_pool_per_downstream_connection \
    dns_* drain_connections_on_host_removal eds_cluster_config filters health_checks http2_protocol_options \
    http_protocol_options ignore_health_on_host_removal lb_policy lb_subset_config least_request_lb_config load_assignment \
    load_balancing_policy lrs_* maglev_lb_config max_requests_per_connection metadata name original_dst_lb_config \
    outlier_detection per_connection_buffer_* preconnect_policy protocol_selection respect_dns_ttl ring_hash_lb_config \
    round_robin_lb_config stats_matcher tls_context track_* transport_socket* type typed_dns_resolver_config \
    typed_extension_protocol_options upstream_* use_tcp_for_dns_lookups wait_for_warm_on_init";

pub(super) const COMMON: &str = "close_connections_on_host_set_change consistent_hashing_lb_config healthy_panic_threshold \
    ignore_new_hosts_until_first_hc locality_weighted_lb_config override_host_status update_merge_window zone_aware_lb_config";

pub(super) const BALANCER: &str = "@type consistent_hashing_lb_config hash_balance_factor hash_function hash_policy \
    locality_weighted_lb_config maximum_ring_size minimum_ring_size table_size use_hostname_for_hashing";

pub(super) const ASSIGNMENT: &str = "@type cluster_name endpoints named_endpoints policy";
pub(super) const GROUP: &str =
    "lb_endpoints load_balancing_weight locality metadata priority proximity";
pub(super) const HOST: &str = "endpoint health_status load_balancing_weight metadata";

/// The HTTP filters that neither choose a host nor change what is hashed.
pub(super) const FILTERS: &str = "router cors buffer fault health_check grpc_web grpc_stats grpc_http1_bridge ratelimit \
    local_ratelimit rbac compressor decompressor csrf tap admission_control adaptive_concurrency bandwidth_limit \
    alternate_protocols_cache cache on_demand basic_auth cdn_loop gzip";

/// A field's name as the documentation spells it: `lb_policy` for `lbPolicy`.
pub(super) fn snake(key: &str) -> String {
    let letters = key
        .chars()
        .flat_map(|c| [c.is_ascii_uppercase().then_some('_'), Some(c.to_ascii_lowercase())]);
    letters.flatten().collect()
}

pub(super) fn note_unknown(tree: &Tree, known: &str, cluster: &mut Cluster) {
    for (key, value) in
        tree.entries().filter(|(key, _)| !among(known, key) && !among(known, &snake(key)))
    {
        cluster.note(value.line, unknown(key));
    }
}
