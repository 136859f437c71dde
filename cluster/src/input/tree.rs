//! YAML or JSON as a tree that knows its lines. Scalars stay text, since each system types them in its own way.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use anyhow::{Context, anyhow, bail, ensure};
use granit_parser::{Event, Parser, ScalarStyle, StructureStyle};

const MOST_DEPTH: usize = 128;

/// A value, and the line of its key or else its own. The line is 0 if it is not known.
#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub(super) line: usize,
    pub(super) value: Value,
    /// Its values and its depth with every alias spelt out, which is what a walk will meet.
    extent: (usize, usize),
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Scalar(Rc<str>, Style),
    List(Rc<[Tree]>),
    Map(Rc<[(Rc<str>, Tree)]>),
}

/// How a scalar was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Style {
    /// Bare, or under a tag.
    Plain,
    /// Bare in a JSON file, and so not text.
    Json,
    Quoted,
    /// After `|`, line for line.
    Literal,
}

impl Tree {
    fn new(line: usize, value: Value) -> Self {
        let mut tree = Self { line, value, extent: (1, 1) };
        let add = |(size, depth): (usize, usize), child: &Self| {
            (size.saturating_add(child.extent.0), depth.max(child.extent.1 + 1))
        };
        tree.extent = tree.children().fold(tree.extent, add);
        tree
    }

    /// A scalar's text, unless it is null.
    pub(super) fn text(&self) -> Option<&str> {
        match &self.value {
            Value::Scalar(text, _) if !self.is_null() => Some(text),
            _ => None,
        }
    }

    pub(super) fn is_null(&self) -> bool {
        matches!(&self.value, Value::Scalar(text, Style::Plain | Style::Json)
            if ["", "~", "null", "Null", "NULL"].contains(&&**text))
    }

    /// A map's keys and values, in order.
    pub(super) fn entries(&self) -> impl Iterator<Item = (&str, &Self)> + Clone {
        let entries = if let Value::Map(entries) = &self.value { &entries[..] } else { &[] };
        entries.iter().map(|(key, value)| (&**key, value))
    }

    pub(super) fn items(&self) -> &[Self] {
        if let Value::List(items) = &self.value { items } else { &[] }
    }

    fn children(&self) -> impl Iterator<Item = &Self> {
        self.entries().map(|(_, value)| value).chain(self.items())
    }

    /// The value at a path of keys such as `a/b`, unless it is null. A key may be in camel case,
    /// as protobuf's JSON allows.
    pub(super) fn get(&self, path: &str) -> Option<&Self> {
        let found = path.split('/').try_fold(self, |tree, name| {
            tree.entries().find(|(key, _)| is_spelling(key, name)).map(|(_, value)| value)
        });
        found.filter(|value| !value.is_null())
    }

    pub(super) fn text_at(&self, path: &str) -> Option<&str> {
        self.get(path)?.text()
    }

    /// The list at a path, which is empty if nothing is there.
    pub(super) fn list(&self, path: &str) -> anyhow::Result<&[Self]> {
        match self.get(path) {
            Some(Self { value: Value::List(items), .. }) => Ok(items),
            Some(other) => {
                let error =
                    anyhow!("`{}` is not a list; start each item with -", path.replace('/', "."));
                Err(super::at_line(other.line, error))
            }
            None => Ok(&[]),
        }
    }

    /// Calls `visit` on each value, with the keys and maps above it, for as deep as it returns true.
    pub(super) fn walk<'a>(
        &'a self,
        visit: &mut impl FnMut(&[(&'a str, &'a Self)], &'a Self) -> bool,
    ) {
        self.walk_under(&mut Vec::new(), visit);
    }

    fn walk_under<'a>(
        &'a self,
        above: &mut Vec<(&'a str, &'a Self)>,
        visit: &mut impl FnMut(&[(&'a str, &'a Self)], &'a Self) -> bool,
    ) {
        if visit(above, self) {
            self.items().iter().for_each(|item| item.walk_under(above, visit));
            for (key, value) in self.entries() {
                above.push((key, self));
                value.walk_under(above, visit);
                above.pop();
            }
        }
    }
}

/// Whether a key is `name`, or its camel case: `lbPolicy` for `lb_policy`.
pub(super) fn is_spelling(key: &str, name: &str) -> bool {
    let camel = name.split('_').enumerate().flat_map(|(word, letters)| {
        let first = move |place: usize| word > 0 && place == 0;
        letters
            .bytes()
            .enumerate()
            .map(move |(offset, c)| if first(offset) { c.to_ascii_uppercase() } else { c })
    });
    key == name || key.bytes().eq(camel)
}

/// A file's documents, and where it first uses YAML that not every system reads.
#[derive(Default)]
pub(super) struct Parsed {
    pub(super) documents: Vec<Tree>,
    /// The line of a `<<`.
    pub(super) merge: Option<usize>,
    /// The line of an anchor, a tag, a `---` that is no [`DOCUMENT_SEPARATOR`], or a `[` or `{`.
    pub(super) beyond_blocks: Option<usize>,
}

/// The line before each file, where several are read as one text.
pub(super) const DOCUMENT_SEPARATOR: &str = "--- # the next file";

pub(super) fn parse(text: &str) -> anyhow::Result<Parsed> {
    let is_json = text.trim_start().starts_with(['{', '['])
        && serde_json::from_str::<&serde_json::value::RawValue>(text).is_ok();
    let separators = text.lines().zip(1..).filter(|&(line, _)| line == DOCUMENT_SEPARATOR);
    let joints = separators.map(|(_, number)| number).collect();
    // Aliases may repeat a part, and must not expand without end.
    let mut builder =
        Builder { is_json, joints, most: 1000 + 2 * text.len(), ..Builder::default() };
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            anyhow!("line {}: it is not valid YAML: {}", error.marker().line(), error.info())
        })?;
        builder.take(event, span.start.line())?;
    }
    Ok(builder.parsed)
}

#[derive(Default)]
struct Builder {
    parsed: Parsed,
    is_json: bool,
    joints: HashSet<usize>,
    most: usize,
    anchors: HashMap<usize, Tree>,
    /// Each collection that is still open: its line, its anchor, and its values so far.
    open: Vec<(usize, usize, Vec<Tree>)>,
}

/// Stands for a key under Envoy's tag `!ignore`, whose value only holds anchors.
const IGNORED: &str = "\0";

impl Builder {
    fn take(&mut self, event: Event<'_>, line: usize) -> anyhow::Result<()> {
        let anchor = event.anchor_id().unwrap_or(0);
        let is_beyond = matches!(
            event,
            Event::DocumentStart { explicit: true, .. }
                | Event::SequenceStart { style: StructureStyle::Flow, .. }
                | Event::MappingStart { style: StructureStyle::Flow, .. }
        );
        if is_beyond && !self.joints.contains(&line) || anchor != 0 || event.tag().is_some() {
            self.parsed.beyond_blocks.get_or_insert(line);
        }
        let (tree, anchor) = match event {
            Event::Scalar { value, style, tag, .. } => {
                let style = match style {
                    ScalarStyle::Plain { .. } if self.is_json => Style::Json,
                    _ if tag.is_some() => Style::Plain,
                    ScalarStyle::Plain { .. } => Style::Plain,
                    ScalarStyle::Literal { .. } => Style::Literal,
                    _ => Style::Quoted,
                };
                let ignored = tag.is_some_and(|tag| tag.suffix() == "ignore");
                let text = if ignored { IGNORED } else { &value };
                (Tree::new(line, Value::Scalar(text.into(), style)), anchor)
            }
            Event::Alias { anchor_id, .. } => {
                let tree = self
                    .anchors
                    .get(&anchor_id)
                    .with_context(|| format!("line {line}: this alias holds itself"))?;
                (Tree { line, ..tree.clone() }, 0)
            }
            Event::SequenceStart { .. } | Event::MappingStart { .. } => {
                self.open.push((line, anchor, Vec::new()));
                return Ok(());
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                let (line, anchor, items) = self.open.pop().unwrap_or_default();
                let is_list = matches!(event, Event::SequenceEnd { .. });
                let value = if is_list { Value::List(items.into()) } else { self.map(items)? };
                (Tree::new(line, value), anchor)
            }
            _ => return Ok(()),
        };
        let is_within = tree.extent.0 <= self.most;
        ensure!(is_within, "line {}: its aliases expand past the limit", tree.line);
        ensure!(
            tree.extent.1 <= MOST_DEPTH,
            "line {line}: it is nested past the limit of {MOST_DEPTH} levels"
        );
        self.anchors.extend((anchor != 0).then(|| (anchor, tree.clone())));
        match self.open.last_mut() {
            Some((_, _, items)) => items.push(tree),
            None => {
                self.most -= tree.extent.0;
                self.parsed.documents.extend((!tree.is_null()).then_some(tree));
            }
        }
        Ok(())
    }

    fn map(&mut self, items: Vec<Tree>) -> anyhow::Result<Value> {
        let (mut entries, mut seen, mut merged) = (Vec::new(), HashSet::new(), Vec::new());
        for [key, value] in items.as_chunks().0 {
            match &key.value {
                Value::Scalar(name, _) if &**name == IGNORED => {}
                Value::Scalar(name, Style::Plain) if &**name == "<<" => {
                    self.parsed.merge.get_or_insert(key.line);
                    merged.extend(value.items().iter().chain([value]));
                }
                Value::Scalar(name, _) if seen.insert(name.clone()) => {
                    entries.push((name.clone(), Tree { line: key.line, ..value.clone() }));
                }
                Value::Scalar(name, _) => {
                    bail!("line {}: {name:?} is given twice; drop one", key.line)
                }
                _ => bail!("line {}: a key is not text; {}", key.line, super::RENDER),
            }
        }
        for source in merged {
            let Value::Map(inherited) = &source.value else { continue };
            self.most = self
                .most
                .checked_sub(inherited.len())
                .context("its aliases expand past the limit")?;
            entries.extend(inherited.iter().filter(|(name, _)| seen.insert(name.clone())).cloned());
        }
        Ok(Value::Map(entries.into()))
    }
}
