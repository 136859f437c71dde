//! The output of Cassandra's `nodetool ring`.

use std::collections::BTreeMap;

use anyhow::{Context, bail, ensure};
use ringlab::Node;

use super::{code_lines, is_prompt, scheme_of, unmodelled};
use crate::input::{Cluster, Hints};

const STATES: [&str; 4] = ["Normal", "Joining", "Leaving", "Moving"];

/// How the lines start that nodetool prints among the rows.
const PROSE: [&str; 6] = ["=", "Address", "Warning:", "WARN", "To view status", "Note:"];

pub(super) fn recognise(text: &str) -> bool {
    let mut lines = code_lines(text);
    lines.any(|line| line.starts_with("Datacenter:")) && lines.any(|line| line.contains("Address"))
        || code_lines(text).take(20).any(is_heading)
}

fn is_heading(line: &str) -> bool {
    let has = |heading: &str| line.split_whitespace().any(|word| word == heading);
    ["Address", "Status", "State", "Load", "Token"].into_iter().all(has)
}

#[derive(Default)]
struct Ring<'a> {
    /// By address: the first line, the node, and its tokens.
    nodes: BTreeMap<&'a str, (usize, Node, Vec<i64>)>,
    /// By data centre: the sum of its nodes' `Owns`, as a number of copies. It is NaN if one is not known.
    owned: BTreeMap<&'a str, f64>,
    /// The data centre that is being listed, its line, and whether it has a row yet.
    centre: Option<(&'a str, usize, bool)>,
    /// The token under its header, which is that of its last row, and its line.
    awaited: Option<(i64, usize)>,
}

pub(super) fn read(text: &str, _: Hints<'_>) -> anyhow::Result<Cluster> {
    ensure!(
        !text.contains("Status=Up/Down"),
        "it is from `nodetool status`, which has no tokens; give the output of `nodetool ring`"
    );
    let mut ring = Ring::default();
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        if let Some(name) = line.strip_prefix("Datacenter:") {
            ring.ensure_whole()?;
            ring.centre = Some((name.trim(), number, false));
        } else {
            ring.take(line, number).with_context(|| format!("line {number}"))?;
        }
    }
    ring.ensure_whole()?;
    let mut cluster = Cluster { scheme: scheme_of("cassandra", &[])?, ..Cluster::default() };
    cluster.implied_rf = ring.implied_rf();
    for (line, node, tokens) in ring.nodes.into_values() {
        cluster.push(node.with_tokens(tokens), line)?;
    }
    Ok(cluster)
}

fn token(word: &str) -> anyhow::Result<i64> {
    let owner = if word.parse::<u128>().is_ok() { "RandomPartitioner's, and " } else { "" };
    word.parse().ok().with_context(|| {
        format!("token {word:?} is {owner}not Murmur3Partitioner's, the only one modelled")
    })
}

impl<'a> Ring<'a> {
    /// The copies of a key, and the option `rf` for them. Without a keyspace, some releases show one copy.
    fn implied_rf(&self) -> Option<(usize, String)> {
        let is_whole = |copies: f64| (copies - copies.round()).abs() < 0.05;
        let total =
            Some(self.owned.values().sum()).filter(|&total| is_whole(total) && total > 1.5)?;
        let factors = self.owned.iter().map(|(centre, copies)| format!("{centre}:{copies:.0}"));
        let rf = match self.owned.values().copied().all(is_whole) {
            true => Vec::from_iter(factors).join("+"),
            false => format!("{total:.0}"),
        };
        Some((f64::round(total) as usize, rf))
    }

    fn ensure_whole(&self) -> anyhow::Result<()> {
        const REMEDY: &str =
            "so the paste is cut short, and any share would be wrong; give all of `nodetool ring`";
        match (self.awaited, self.centre) {
            (Some((token, line)), _) => bail!(
                "line {line}: no row has the token {token} that stands under the header, {REMEDY}"
            ),
            (_, Some((name, line, false))) => bail!("line {line}: {name:?} has no rows, {REMEDY}"),
            _ => Ok(()),
        }
    }

    fn take(&mut self, line: &'a str, number: usize) -> anyhow::Result<()> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let state =
            words.iter().rposition(|word| STATES.contains(word)).filter(|&column| column >= 2);
        match (&words[..], state, self.centre) {
            ([], ..) => {}
            _ if line.starts_with('#') || PROSE.iter().any(|start| line.starts_with(start)) => {}
            (_, Some(state), Some((centre, start, _))) => {
                self.centre = Some((centre, start, true));
                self.row(&words, state, centre, number)?;
            }
            (_, Some(_), None) => {
                bail!("this row stands above any `Datacenter:`, so the paste is cut short")
            }
            // Releases before 1.2 list no data centres, and have no Murmur3Partitioner.
            ([last], None, None) if last.bytes().all(|byte| byte.is_ascii_digit()) => {
                _ = token(last)?
            }
            (_, None, None) => {}
            ([last], None, Some((.., false))) if !last.contains('.') => {
                self.awaited = Some((token(last)?, number))
            }
            _ if is_prompt(line, "nodetool") && !line.starts_with(|c: char| c.is_ascii_digit()) => {
            }
            _ => bail!("this is not a whole row; were rows cut, wrapped or left out?"),
        }
        Ok(())
    }

    fn row(
        &mut self,
        words: &[&'a str],
        state: usize,
        centre: &'a str,
        line: usize,
    ) -> anyhow::Result<()> {
        let ([address, site @ ..], [state, _, .., owns, last]) = words.split_at(state) else {
            bail!("this row is cut short");
        };
        ensure!(*state == "Normal", unmodelled(state, "take the ring when every node is Normal"));
        // nodetool pads a rack to 12 characters, and leaves no space after a longer one.
        let site = site.join(" ");
        let found = ["Up", "Down", "?"]
            .iter()
            .find_map(|status| Some((site.strip_suffix(status)?, *status)));
        let (rack, status) = found.context("this row has no Up or Down before its state")?;
        ensure!(!last.ends_with(['%', '?']), "this row is cut short");
        let token = token(last)?;
        self.awaited.take_if(|(awaited, _)| *awaited == token);
        let node = Node::new(address).with_region(centre).with_zone(rack.trim_end());
        let node = node.with_down(status == "Down");
        let (first, known, tokens) =
            self.nodes.entry(address).or_insert_with(|| (line, node.clone(), Vec::new()));
        ensure!(
            (known.region(), known.zone()) == (node.region(), node.zone()),
            "{address} is in another rack or data centre on line {first}"
        );
        if tokens.is_empty() {
            // nodetool writes the decimal separator of its locale.
            let percent =
                owns.strip_suffix('%').and_then(|number| number.replace(',', ".").parse().ok());
            *self.owned.entry(centre).or_default() += percent.unwrap_or(f64::NAN) / 100.0;
        }
        tokens.push(token);
        Ok(())
    }
}
