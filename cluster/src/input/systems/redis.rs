//! The output of Redis's `CLUSTER NODES`, or a `nodes.conf`.

use std::collections::HashMap;

use anyhow::{Context, ensure};
use ringlab::Node;

use super::{among, code_lines, is_prompt, scheme_of};
use crate::input::{Cluster, Hints};
use ringlab::nodes_file::columns::slot_range;

fn is_id(word: &str) -> bool {
    word.len() == 40 && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(super) fn recognise(text: &str) -> bool {
    let mut lines = code_lines(text).filter(|line| !line.is_empty()).enumerate();
    // Any number of lines may be pasted above the rows. Near the top, a damaged row counts too.
    lines.any(|(above, line)| {
        let mut words = line.split_whitespace();
        words.next().is_some_and(is_id)
            && words.count() >= 7
            && (above < 5 || line.contains("connected"))
    })
}

pub(super) fn read(text: &str, _: Hints<'_>) -> anyhow::Result<Cluster> {
    let mut cluster = Cluster { scheme: scheme_of("redis", &[])?, ..Cluster::default() };
    // Each replica that can be promoted with its master's id, and the name of each id.
    let (mut has_begun, mut replicas, mut names) = (false, Vec::new(), HashMap::new());
    for ((line, whole), number) in code_lines(text).zip(text.lines()).zip(1..) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let is_like_a_row = words.iter().any(|word| word.ends_with("connected"));
        let taken = match words[..] {
            [id, address, flags, master, _, _, _, "connected" | "disconnected", ref slots @ ..]
                if is_id(id) =>
            {
                has_begun = true;
                let name = match address.split(['@', ',']).next().unwrap_or_default() {
                    "" | ":0" => id,
                    address => address,
                };
                names.insert(id, name);
                let is_unfit = flags
                    .split(',')
                    .any(|flag| among("fail fail? noaddr handshake nofailover", flag));
                replicas.extend((is_id(master) && !is_unfit).then_some((master, name)));
                row(&mut cluster, name, flags, slots, number)
            }
            [] | ["vars", ..] => Ok(()),
            [id, ..] if is_id(id) => Err(anyhow::anyhow!("this node's line is cut short")),
            // Another command and its output may stand below the rows, and anything above them.
            _ if !is_like_a_row && (line.contains("redis-cli ") || line.contains("> ")) => {
                has_begun = false;
                Ok(())
            }
            _ if !is_like_a_row && (!has_begun || is_prompt(whole, "cluster nodes")) => Ok(()),
            _ => Err(anyhow::anyhow!("this is not a node's line; was one cut or wrapped?")),
        };
        taken.with_context(|| format!("line {number}"))?;
    }
    for (master, replica) in replicas {
        let Some(&master) = names.get(master) else { continue };
        cluster.standbys.entry(master.to_owned()).or_default().push(replica.to_owned());
    }
    ensure!(
        cluster.nodes.iter().any(|node| !node.slots().is_empty()),
        "no master has slots yet; give the output of a cluster that has been created"
    );
    Ok(cluster)
}

fn row(
    cluster: &mut Cluster,
    name: &str,
    flags: &str,
    slots: &[&str],
    line: usize,
) -> anyhow::Result<()> {
    // A slot in square brackets is on its way, and has not changed owner yet.
    let (moving, slots): (Vec<&str>, Vec<&str>) =
        slots.iter().partition(|word| word.starts_with('['));
    if !moving.is_empty() {
        cluster.note(
            line,
            "slots are on their way, and some of their keys are already on the new owner",
        );
    }
    let slots = slots.into_iter().map(slot_range).collect::<anyhow::Result<Vec<_>>>()?;
    let has = |flag: &str| flags.split(',').any(|known| known == flag);
    // A master without slots is a member, which a rebalance can fill, unless it cannot be reached.
    if slots.is_empty() && (!has("master") || ["fail", "noaddr", "handshake"].into_iter().any(has))
    {
        return Ok(());
    }
    ensure!(has("master"), "this node has slots, but is not a master");
    ensure!(is_id(name) || name.contains(':'), "{name:?} is not an address with a port");
    if has("myself") {
        cluster.asked_master = Some(name.to_owned());
    }
    cluster.push(Node::new(name).with_slots(slots).with_down(has("fail")), line)
}
