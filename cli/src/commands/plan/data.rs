//! A plan for a migration job: CSV and JSON.

use ringlab_cluster::review::{self, Route, Transfers};
use serde::ser::{Error, SerializeSeq};
use serde::{Serialize, Serializer};
use serde_json::Value;

use super::Findings;
use super::key_moves::MoveLog;
use crate::output::{self, Cell, Csv};

/// A flow, or with its ends a range. The ends are text, because many readers of JSON would round them.
#[derive(Serialize)]
struct Row<'a> {
    from: &'a str,
    to: &'a str,
    share: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bytes: Option<u64>,
}

#[derive(Serialize)]
struct Streams<'a> {
    samples: Option<usize>,
    bytes: Option<u64>,
    flows: Vec<Row<'a>>,
    space: Option<&'a str>,
    ranges: Option<Vec<Row<'a>>>,
}

#[derive(Serialize)]
struct Copies<'a> {
    replicas: usize,
    copies: f64,
    #[serde(flatten)]
    streams: Streams<'a>,
}

#[derive(Serialize)]
struct Move<'a> {
    key: Value,
    from: &'a str,
    to: &'a str,
}

#[derive(Serialize)]
struct MovedKeys<'a> {
    count: usize,
    moved: usize,
    moves: Moves<'a>,
}

/// Serialises as a list of [`Move`]s, read one by one.
struct Moves<'a>(&'a Findings, &'a MoveLog);

impl Serialize for Moves<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(None)?;
        for read in self.1.read().map_err(S::Error::custom)? {
            let (key, route) = read.map_err(S::Error::custom)?;
            let [from, to] = self.0.names(route);
            list.serialize_element(&Move { key: output::json_key(&key), from, to })?;
        }
        list.end()
    }
}

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    from_scheme: String,
    to_scheme: String,
    moved: f64,
    minimum: Option<f64>,
    error: f64,
    #[serde(flatten)]
    owners: Streams<'a>,
    replication: Option<Copies<'a>>,
    keys: Option<MovedKeys<'a>>,
}

impl Findings {
    fn bytes_of(&self, share: f64) -> Option<u64> {
        self.bytes.map(|bytes| (bytes * share).round() as u64)
    }

    fn row(&self, route: Route, share: f64) -> Row<'_> {
        let [from, to] = self.names(route);
        Row { from, to, share, start: None, end: None, bytes: self.bytes_of(share) }
    }

    fn flows<'a>(&'a self, of: &'a Transfers) -> impl Iterator<Item = Row<'a>> {
        of.flows.iter().map(|&(route, share)| self.row(route, share))
    }

    fn ranges<'a>(&'a self, of: &'a Transfers) -> Option<impl Iterator<Item = Row<'a>>> {
        let space = of.space.as_ref()?;
        Some(of.ranges.iter().map(move |(range, route)| {
            let [start, end] = [range.start(), range.end()]
                .map(|&bound| Some(review::position(space, bound).to_string()));
            Row { start, end, ..self.row(*route, space.share(range)) }
        }))
    }

    /// A row for each range; for a scheme without ranges, a row for each flow.
    pub(super) fn csv(&self, of: &Transfers) -> anyhow::Result<()> {
        let mut csv = Csv::new(&["start", "end", "from", "to", "share", "bytes"])?;
        let mut write = |Row { from, to, share, start, end, bytes }| {
            let ends = [start, end].map(Cell::figure).into_iter();
            let amounts = [Cell::figure(Some(share)), Cell::figure(bytes)];
            csv.row(ends.chain([from.into(), to.into()]).chain(amounts))
        };
        match self.ranges(of) {
            Some(mut ranges) => ranges.try_for_each(&mut write)?,
            None => {
                crate::terminal::note(
                    "these placements share no ranges, so rows are sampled flows; --keys lists keys",
                );
                self.flows(of).try_for_each(&mut write)?;
            }
        }
        Ok(csv.finish()?)
    }

    pub(super) fn key_row(&self, csv: &mut Csv, key: &[u8], route: Route) -> anyhow::Result<()> {
        Ok(csv.row([Cell::Text(key)].into_iter().chain(self.names(route).map(Cell::from)))?)
    }

    fn streams<'a>(&'a self, of: &'a Transfers) -> Streams<'a> {
        Streams {
            samples: of.samples,
            bytes: self.bytes_of(of.total),
            flows: self.flows(of).collect(),
            space: of.space.as_ref().map(|space| space.name.as_str()),
            ranges: self.ranges(of).map(Iterator::collect),
        }
    }

    pub(super) fn json(&self) -> anyhow::Result<()> {
        let keys = self.keys.as_ref().and_then(|keys| {
            Some(MovedKeys {
                count: keys.count,
                moved: keys.moved,
                moves: Moves(self, keys.all.as_ref()?),
            })
        });
        output::json(&Document {
            version: 1,
            from_scheme: self.before.label(true),
            to_scheme: self.after.label(true),
            moved: self.owners.total,
            minimum: self.owners.minimum,
            error: self.owners.error(),
            owners: self.streams(&self.owners),
            replication: self.copies.as_ref().map(|(replicas, copies)| Copies {
                replicas: *replicas,
                copies: copies.total,
                streams: self.streams(copies),
            }),
            keys,
        })
    }
}
