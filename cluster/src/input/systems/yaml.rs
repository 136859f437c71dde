//! YAML as a tree, and a way back from a value to its line.

use anyhow::anyhow;
use serde_json::Value;

/// JSON is YAML too, but its own parser is faster and allows tabs.
pub(super) fn parse(text: &str) -> anyhow::Result<Value> {
    if let Ok(value) = serde_json::from_str(text) {
        return Ok(value);
    }
    // The parser's own limits suit small files. These grow with the text, and still stop a file
    // whose aliases would expand without end.
    let most = 1000 + 2 * text.len();
    let options = serde_saphyr::options! {
        budget: serde_saphyr::budget! { max_events: most, max_nodes: most },
        with_snippet: false,
        strict_booleans: true,
    };
    serde_saphyr::from_str_with_options(text, options)
        .map_err(|error| anyhow!("it is not valid YAML: {error}"))
}

/// A scalar as text.
pub(super) fn scalar(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Finds the lines of values that are asked for in the order of the text.
pub(super) struct Lines<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    /// The next line that has these words outside a comment; 0 once some were not found.
    pub(super) fn find(&mut self, words: &str) -> usize {
        while let Some((before, after)) = self.rest.split_once(words).filter(|_| !words.is_empty())
        {
            self.line += before.matches('\n').count();
            self.rest = after;
            if !before.rsplit('\n').next().is_some_and(|start| start.contains('#')) {
                return self.line;
            }
        }
        self.rest = "";
        0
    }
}
