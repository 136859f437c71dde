//! The filters and routes that send requests to a cluster. They decide what is hashed, and how.

use anyhow::{anyhow, ensure};

use super::{fields, scalars};
use crate::input::request::{Header, Key, Part, Prefix};
use crate::input::systems::{REMOVE, among, rewrites, unmodelled};
use crate::input::tree::Tree;
use crate::input::{Cluster, at_line};

/// A route's action or a filter's settings, and the maps above it.
struct Caller<'a> {
    tree: &'a Tree,
    above: Vec<&'a Tree>,
}

/// Sets the key, and gives the scheme's option `keys`. The cluster can have two hash policies of its own: that of its load
/// balancer overrides every caller's, and that of its HTTP options overrides a route's.
pub(super) fn read(
    documents: &[Tree],
    name: &str,
    [own, of_http]: [&[Tree]; 2],
    cluster: &mut Cluster,
) -> anyhow::Result<&'static str> {
    let (callers, filters) = find(documents, name);
    if let Some(first) = own.first().filter(|_| callers.iter().any(|caller| !caller.is_http())) {
        let remedy =
            format!("it overrides the key of redis_proxy, tcp_proxy and udp_proxy, so {REMOVE}");
        return Err(at_line(first.line, unmodelled("hash_policy", &remedy)));
    }
    callers.iter().for_each(|caller| caller.note_a_split(name, cluster));
    let (redis, others): (Vec<_>, Vec<_>) =
        callers.iter().partition(|caller| caller.tree.get("prefix_routes").is_some());
    if let Some((first, rest)) = redis.split_first() {
        let found = redis_keys(first.tree, name, cluster)?;
        for other in rest.iter().chain(&others) {
            let is_alike = other.tree.get("prefix_routes").is_some()
                && redis_keys(other.tree, name, cluster)? == found;
            ensure!(
                is_alike,
                "line {}: this hashes keys in another way than the filter on line {}; {REMOVE}",
                other.tree.line,
                first.tree.line
            );
        }
        cluster.key = found.1;
        return Ok(found.0);
    }

    let (mut keys, mut random) = (Vec::new(), None);
    for caller in &others {
        let of_http = if caller.is_http() { of_http } else { &[] };
        let listed =
            [own, of_http, caller.tree.list("hash_policy")?, caller.tree.list("hash_policies")?];
        match policy(listed.into_iter().find(|list| !list.is_empty()).unwrap_or_default(), cluster)?
        {
            Some(key) => {
                caller.check_the_way(&key, &filters, cluster)?;
                keys.push(key);
            }
            None => random = random.or(Some(caller.tree.line)),
        }
    }
    if others.is_empty() {
        keys.extend(policy(if own.is_empty() { of_http } else { own }, cluster)?);
    }
    const RANDOM: &str = "this route has no `hash_policy`, so its requests go to hosts at random";
    match (keys.first(), random) {
        (None, Some(line)) => return Err(at_line(line, anyhow!("{RANDOM}; add one"))),
        (Some(_), Some(line)) => cluster.note(line, RANDOM),
        (None, None) => cluster.note(0, "no route to it is in this file, so a key is taken for the value of one `hash_policy`; behind redis_proxy, give the listener too"),
        (Some(_), None) => {}
    }
    if keys.iter().all(|key| !key.differs_from(&keys[0])) {
        cluster.key = keys.pop().unwrap_or_default();
    } else {
        cluster.note(0, "its routes have different hash policies; give each key as the value that its route hashes");
    }
    Ok("")
}

/// Whatever sends traffic to the cluster, and every HTTP filter of the file.
fn find<'a>(documents: &'a [Tree], name: &str) -> (Vec<Caller<'a>>, Vec<&'a Tree>) {
    let (mut callers, mut filters) = (Vec::new(), Vec::new());
    let mut visit = |above: &[(&str, &'a Tree)], tree: &'a Tree| {
        let key = above.last().map_or("", |(key, _)| key);
        let is_proxy = tree.get("stat_prefix").is_some() && tree.get("prefix_routes").is_none();
        let mut is_named = (key == "route" || is_proxy) && {
            let weighted = tree.get("weighted_clusters/clusters").map_or(&[][..], Tree::items);
            tree.text_at("cluster") == Some(name)
                || weighted.iter().any(|cluster| cluster.text_at("name") == Some(name))
        };
        // Redis's routes, and the UDP proxy's.
        for routes in [tree.get("prefix_routes"), tree.get("matcher").filter(|_| is_proxy)]
            .into_iter()
            .flatten()
        {
            routes.walk(&mut |_, inner| {
                is_named |= ["cluster", "catch_all_cluster"]
                    .iter()
                    .any(|field| inner.text_at(field) == Some(name));
                true
            });
        }
        if is_named {
            callers.push(Caller { tree, above: above.iter().map(|(_, map)| *map).collect() });
        }
        filters.extend(tree.get("http_filters").map_or(&[][..], Tree::items));
        !is_named && !super::is_not_in_force(key)
    };
    documents.iter().for_each(|document| document.walk(&mut visit));
    (callers, filters)
}

fn redis_keys(
    filter: &Tree,
    name: &str,
    cluster: &mut Cluster,
) -> anyhow::Result<(&'static str, Key)> {
    let mut routes = Vec::new();
    let listed = filter
        .list("prefix_routes/routes")?
        .iter()
        .map(|route| (route, route.text_at("prefix").unwrap_or_default()));
    for (route, prefix) in
        listed.chain(filter.get("prefix_routes/catch_all_route").map(|route| (route, "")))
    {
        let elsewhere = route.text_at("cluster").filter(|other| *other != name).map(str::to_owned);
        if let (None, Some(found)) = (&elsewhere, route.get("key_formatter")) {
            return Err(at_line(found.line, unmodelled("key_formatter", REMOVE)));
        }
        // Reads and mirrored commands can come by another cluster's route.
        let mirrors = route.get("request_mirror_policy").map_or(&[][..], Tree::items);
        let side = mirrors.iter().chain(route.get("read_command_policy"));
        let is_ours = side.clone().any(|policy| policy.text_at("cluster") == Some(name));
        if let (None, Some(reads)) = (&elsewhere, route.get("read_command_policy")) {
            cluster
                .note(reads.line, "under `read_command_policy` only writes come to this cluster");
        }
        let is_removed = scalars::flag(route, "remove_prefix")?;
        routes.push(Prefix {
            text: prefix.to_owned(),
            is_removed,
            elsewhere: elsewhere.filter(|_| !is_ours),
        });
    }
    let part = match &routes[..] {
        [] => Part::All,
        [only] if only.text.is_empty() => Part::All,
        _ => Part::Prefixes {
            routes,
            any_case: scalars::flag(filter, "prefix_routes/case_insensitive")?,
        },
    };
    let keys =
        if scalars::flag(filter, "settings/enable_hashtagging")? { "redis-tags" } else { "redis" };
    Ok((keys, Key::new("redis_proxy", part)))
}

/// The one value that a list of hash policies comes to, if it hashes anything.
fn policy(policies: &[Tree], cluster: &mut Cluster) -> anyhow::Result<Option<Key>> {
    let mut found = Vec::new();
    for entry in policies {
        found.extend(source(entry, cluster)?.map(|key| (entry, key)));
    }
    if let [(first, _), (second, _), ..] = &found[..] {
        let reason = "with a second policy the key is not one value, so keep one, or make the first `terminal`";
        ensure!(
            scalars::flag(first, "terminal")?,
            at_line(second.line, unmodelled("hash_policy", reason))
        );
        cluster.note(first.line, "a key is the value of the first `hash_policy`; requests without one are hashed by the others");
    }
    Ok(found.into_iter().next().map(|(_, key)| key))
}

fn source(entry: &Tree, cluster: &mut Cluster) -> anyhow::Result<Option<Key>> {
    let Some((kind, settings)) = entry.entries().find(|(key, _)| *key != "terminal") else {
        return Ok(None);
    };
    let (kind, name) = (fields::snake(kind), settings.text_at("name").unwrap_or_default());
    let (setting, part) = match &*kind {
        "header" => {
            let name = settings.text_at("header_name").unwrap_or_default().to_lowercase();
            let part = match settings.get("regex_rewrite") {
                Some(rewrite) => {
                    cluster.note(rewrite.line, rewrites("regex_rewrite"));
                    Part::All
                }
                None if name == ":path" => Part::TARGET,
                None => Part::Header(Header { name: name.clone(), ..Header::default() }),
            };
            (format!("header {name}"), part)
        }
        "cookie" => (
            format!("cookie {name}"),
            Part::Cookie { name: name.to_owned(), any_case: false, unquotes: true },
        ),
        "query_parameter" => (
            format!("query_parameter {name}"),
            Part::Parameter { name: name.to_owned(), any_case: false, separators: b"&" },
        ),
        "connection_properties" if !scalars::flag(settings, "source_ip")? => return Ok(None),
        "connection_properties" | "source_ip" => {
            ("source_ip".to_owned(), Part::Address { strict: false })
        }
        _ => {
            let remedy = "only a header, a cookie, a parameter or the source is";
            return Err(at_line(settings.line, unmodelled(format!("hash_policy: {kind}"), remedy)));
        }
    };
    Ok(Some(Key::new(format!("hash_policy: {setting}"), part)))
}

impl Caller<'_> {
    /// Whether it is a route. The proxies of other protocols have a `stat_prefix` beside their cluster.
    fn is_http(&self) -> bool {
        self.tree.get("stat_prefix").is_none()
    }

    /// Notes a setting that sends some of a key's requests to another cluster.
    fn note_a_split(&self, name: &str, cluster: &mut Cluster) {
        let takes_some = |other: &Tree| {
            other.text_at("name") != Some(name) && other.text_at("weight") != Some("0")
        };
        let weighted = self
            .tree
            .get("weighted_clusters/clusters")
            .filter(|all| all.items().iter().any(takes_some));
        let fraction = self.above.iter().find_map(|map| map.get("match/runtime_fraction"));
        for (setting, found) in [("weighted_clusters", weighted), ("runtime_fraction", fraction)] {
            let Some(found) = found else { continue };
            cluster.note(found.line, format!(
                "`{setting}` sends only some requests to this cluster, so a key may have a host in another one too; \
                 this is its host here"
            ));
        }
    }

    /// Refuses or notes what a request meets on its way. `all` are the file's filters, for a route that stands apart from its own.
    fn check_the_way(&self, key: &Key, all: &[&Tree], cluster: &mut Cluster) -> anyhow::Result<()> {
        let filters = self.above.iter().find_map(|map| map.get("http_filters"));
        let own = filters.map(|list| list.items().iter().collect());
        for filter in own.unwrap_or_else(|| if self.is_http() { all.to_vec() } else { Vec::new() })
        {
            let kind = filter
                .text_at("typed_config/@type")
                .and_then(|kind| kind.split_once("filters.http.")?.1.split('.').next());
            let kind = kind
                .or(filter.text_at("name").and_then(|name| name.rsplit('.').next()))
                .unwrap_or_default();
            ensure!(kind != "stateful_session", at_line(filter.line, unmodelled(kind, REMOVE)));
            if !among(fields::FILTERS, kind) {
                cluster.note(filter.line, rewrites(kind));
            }
        }
        let changers = match &key.part {
            Part::Header(_) => {
                "request_headers_to_add request_headers_to_remove early_header_mutation_extensions"
            }
            Part::Uri(_) => {
                "prefix_rewrite regex_rewrite path_rewrite* normalize_path merge_slashes"
            }
            _ => "",
        };
        let is_host =
            matches!(&key.part, Part::Header(header) if among("host :authority", &header.name));
        for (field, value) in self.above.iter().chain([&self.tree]).flat_map(|map| map.entries()) {
            let field = fields::snake(field);
            let mut bears = is_host && among("host_rewrite* strip_*", &field);
            if among(changers, &field) {
                value.walk(&mut |_, inner| {
                    bears |= match (&key.part, inner.text()) {
                        (Part::Header(header), Some(text)) => {
                            text.eq_ignore_ascii_case(&header.name)
                        }
                        (_, text) => text.is_some_and(|text| text != "false"),
                    };
                    true
                });
            }
            if bears {
                cluster.note(value.line, rewrites(&field));
            }
        }
        Ok(())
    }
}
