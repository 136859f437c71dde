//! The output of Redis's `CLUSTER NODES`, or a `nodes.conf`.

use anyhow::{Context, bail};
use ringlab::Node;

use super::{cluster_of, code_lines};
use crate::input::Cluster;
use crate::input::columns::slot_range;

fn is_id(word: &str) -> bool {
    word.len() == 40 && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(super) fn recognise(text: &str) -> bool {
    let mut lines =
        code_lines(text).filter(|line| !line.is_empty()).take(5).map(str::split_whitespace);
    lines.any(|mut words| words.next().is_some_and(is_id) && words.count() >= 7)
}

pub(super) fn read(text: &str, _pool: Option<&str>) -> anyhow::Result<Cluster> {
    let mut cluster = cluster_of("redis", &[])?;
    for (line, number) in code_lines(text).zip(1..) {
        let mut take = || match line.split_whitespace().collect::<Vec<_>>()[..] {
            [id, address, flags, _, _, _, _, _, ref slots @ ..] if is_id(id) => {
                // A slot in square brackets is on its way, and has not changed owner yet.
                let slots = slots.iter().filter(|word| !word.starts_with('['));
                let slots =
                    slots.map(|word| slot_range(word)).collect::<anyhow::Result<Vec<_>>>()?;
                let has = |flag: &str| flags.split(',').any(|known| known == flag);
                if !has("master") || slots.is_empty() {
                    return Ok(());
                }
                let name = address.split(['@', ',']).next().unwrap_or_default();
                if has("myself") {
                    cluster.myself = Some(name.to_owned());
                }
                cluster.push(Node::new(name).with_slots(slots).with_down(has("fail")), number)
            }
            [id, ..] if is_id(id) => bail!("this node's line is cut short"),
            // A prompt, or the last line of `nodes.conf`. A lost node would show as slots without an owner.
            _ => Ok(()),
        };
        take().with_context(|| format!("line {number}"))?;
    }
    Ok(cluster)
}
