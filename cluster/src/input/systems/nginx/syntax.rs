//! nginx's syntax: words that end in `;`, or open a block with `{`.

use std::iter::Peekable;
use std::str::Chars;

use anyhow::{Context, bail, ensure};

#[derive(Clone)]
pub(super) struct Directive {
    pub(super) line: usize,
    /// At least one.
    pub(super) words: Vec<String>,
}

/// The name and the directives of an `upstream` block.
type Upstream = (String, Vec<Directive>);

/// Each upstream, at any depth, of a file that starts on this line.
pub(super) fn upstreams(text: &str, line: usize) -> anyhow::Result<Vec<Upstream>> {
    scan(text, line, Vec::new())
}

/// The directives of a file that an upstream includes.
pub(super) fn inside(text: &str, line: usize) -> anyhow::Result<Vec<Directive>> {
    Ok(scan(text, line, vec![Upstream::default()])?.swap_remove(0).1)
}

/// The text is inside the upstream that is given, if one is.
fn scan(text: &str, line: usize, mut upstreams: Vec<Upstream>) -> anyhow::Result<Vec<Upstream>> {
    let (mut scanner, is_included) =
        (Scanner { chars: text.chars().peekable(), line }, !upstreams.is_empty());
    // The line of each open block, and whether it is an upstream.
    let mut open: Vec<(usize, bool)> = Vec::new();
    loop {
        let (directive, end) = scanner.directive()?;
        let (line, inside) = (directive.line, open.last().map_or(is_included, |block| block.1));
        match (&directive.words[..], end) {
            ([], None) => break,
            ([], Some('}')) => {
                _ = open.pop().with_context(|| format!("line {line}: this }} closes nothing"))?
            }
            ([first, ..], None | Some('}')) => bail!("line {line}: {first:?} does not end in ;"),
            ([first, name], Some('{')) if first == "upstream" && !inside => {
                upstreams.push((name.clone(), Vec::new()));
                open.push((line, true));
                continue;
            }
            ([first, ..], Some('{')) if first.ends_with("_lua_block") => scanner.skip_lua(),
            ([], Some('{')) => {
                bail!("line {line}: this {{ follows no word; {}", crate::input::RENDER)
            }
            (_, Some('{')) => open.push((line, false)),
            _ => {}
        }
        if inside
            && !directive.words.is_empty()
            && let Some((_, directives)) = upstreams.last_mut()
        {
            directives.push(directive);
        }
    }
    match open.last() {
        Some((line, _)) => bail!("line {line}: this block is never closed; add its }}"),
        None => Ok(upstreams),
    }
}

struct Scanner<'a> {
    chars: Peekable<Chars<'a>>,
    line: usize,
}

impl Scanner<'_> {
    fn take(&mut self) -> Option<char> {
        self.chars.next().inspect(|&taken| self.line += usize::from(taken == '\n'))
    }

    fn skip_line(&mut self) {
        while self.chars.next_if(|&next| next != '\n').is_some() {}
    }

    /// The next words, and the `;`, `{` or `}` that ends them.
    fn directive(&mut self) -> anyhow::Result<(Directive, Option<char>)> {
        let mut directive = Directive { line: self.line, words: Vec::new() };
        loop {
            let next = self.take();
            if directive.words.is_empty() {
                directive.line = self.line;
            }
            match next {
                None | Some(';' | '{' | '}') => return Ok((directive, next)),
                Some('#') => self.skip_line(),
                Some(space) if space.is_whitespace() => {}
                Some(quote @ ('"' | '\'')) => {
                    let line = self.line;
                    let word = self.quoted(quote);
                    ensure!(word.is_some(), "line {line}: this quote is never closed");
                    directive.words.extend(word);
                }
                Some(first) => directive.words.push(self.bare(first)),
            }
        }
    }

    fn quoted(&mut self, quote: char) -> Option<String> {
        let mut word = String::new();
        loop {
            match self.take()? {
                '\\' => word.push(self.take()?),
                end if end == quote => return Some(word),
                other => word.push(other),
            }
        }
    }

    /// As in nginx, `#` and `}` are ordinary inside a word, and so is the `{` of `${name}`.
    fn bare(&mut self, first: char) -> String {
        let mut word = String::from(first);
        while let Some(&next) = self.chars.peek() {
            let ends = next.is_whitespace() || next == ';' || next == '{' && !word.ends_with('$');
            if ends && !word.ends_with('\\') {
                break;
            }
            word.extend(self.take());
        }
        word
    }

    /// OpenResty's blocks hold Lua, which has other comments and no need of `;`.
    fn skip_lua(&mut self) {
        let mut depth = 1;
        while depth > 0 {
            match self.take() {
                None => return,
                Some('{') => depth += 1,
                Some('}') => depth -= 1,
                Some('-') if self.chars.peek() == Some(&'-') => self.skip_line(),
                Some(quote @ ('"' | '\'')) => drop(self.quoted(quote)),
                Some(_) => {}
            }
        }
    }
}
