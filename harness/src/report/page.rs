//! What a page holds, and its two renderings.

use std::path::PathBuf;

use anyhow::Context;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use minijinja::Environment;
use serde::Serialize;

use super::Table;
use super::chart::Chart;
use super::picker::Picker;
use crate::output::Folder;

/// One self-contained document.
#[derive(Serialize)]
pub struct Page {
    title: String,
    lede: String,
    /// Said before anything else.
    pub warnings: Vec<String>,
    /// The body.
    pub sections: Vec<Section>,
    pub(super) picker: Option<Picker>,
    /// The files beside it that it links to, and what each holds.
    pub(super) files: Vec<(String, &'static str)>,
}

/// One topic.
#[derive(Default, Serialize)]
pub struct Section {
    /// Its heading.
    pub title: String,
    /// If a reader has to open it: the line that shows until then.
    pub(super) gist: Option<String>,
    /// Whether it stands before the form.
    pub(super) leads: bool,
    /// Whether its tables have rows that a reader has to ask for.
    pub(super) has_minor_rows: bool,
    /// Words that it uses, each with its meaning.
    pub(super) terms: Vec<(String, String)>,
    /// What it shows and how that was measured.
    pub text: String,
    /// Charts.
    pub figures: Vec<Figure>,
    /// Tables, after the charts.
    pub tables: Vec<Table>,
}

impl Section {
    /// A section with nothing in it yet.
    pub fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { title: title.into(), text: text.into(), ..Self::default() }
    }

    pub(super) fn folded(self, gist: impl Into<String>) -> Self {
        Self { gist: Some(gist.into()), ..self }
    }

    /// Adds charts and tables.
    pub fn with(
        mut self,
        figures: impl IntoIterator<Item = Figure>,
        tables: impl IntoIterator<Item = Table>,
    ) -> Self {
        self.figures.extend(figures);
        self.tables.extend(tables);
        self
    }
}

/// A chart, and what it shows.
#[derive(Serialize)]
pub struct Figure {
    pub(super) title: String,
    pub(super) finding: String,
    pub(super) chart: Option<Chart>,
    /// A picture that is no chart.
    pub(super) svg: Option<String>,
}

impl Page {
    /// A page with nothing in it yet.
    pub fn new(title: impl Into<String>, lede: impl Into<String>) -> Self {
        let (title, lede) = (title.into(), lede.into());
        Self {
            title,
            lede,
            warnings: Vec::new(),
            sections: Vec::new(),
            picker: None,
            files: Vec::new(),
        }
    }

    /// One file that needs no network. Its links are to files in its own folder.
    pub fn html(&self) -> anyhow::Result<String> {
        self.render("page.html")
    }

    /// The findings and main tables, for a pull request.
    pub fn markdown(&self) -> anyhow::Result<String> {
        self.render("page.md")
    }

    /// The names of its HTML and Markdown files in a folder: `index.html` and `report.md`, or else names of its
    /// own kind, since a file of another kind is never replaced.
    pub(super) fn names_in(&self, folder: &Folder) -> anyhow::Result<[String; 2]> {
        folder.reserve();
        let kind = kind_of(&self.markdown()?).unwrap_or("page");
        let is_free = |name: &String| match std::fs::read(folder.path().join(name)) {
            Ok(old) if !old.is_empty() => kind_of(&String::from_utf8_lossy(&old)) == Some(kind),
            _ => true,
        };
        let usual = ["index.html", "report.md"].map(str::to_owned);
        let own = ["html", "md"].map(|extension| format!("{kind}.{extension}"));
        [usual, own].into_iter().find(|names| names.iter().all(is_free)).with_context(|| {
            format!(
                "{} holds other pages as index.html and {kind}.html; name another folder",
                folder.path().display()
            )
        })
    }

    /// Writes it as HTML and as Markdown, and returns the path of the first.
    pub fn write(&self, folder: &Folder) -> anyhow::Result<PathBuf> {
        let ([html, markdown], text) = (self.names_in(folder)?, self.html()?);
        folder.write(&markdown, &self.markdown()?)?;
        folder.write(&html, &text)
    }

    fn render(&self, template: &str) -> anyhow::Result<String> {
        let mut templates = Environment::new();
        templates.set_trim_blocks(true);
        templates.set_lstrip_blocks(true);
        templates.set_keep_trailing_newline(true);
        templates.add_filter("md", escape_markdown);
        templates.add_filter("packed", packed);
        templates.add_filter("rounded", super::table::rounded);
        templates.add_template("page.html", include_str!("../../assets/page.html"))?;
        templates.add_template("picker.html", include_str!("../../assets/picker.html"))?;
        templates.add_template("table.html", include_str!("../../assets/table.html"))?;
        templates.add_template("page.md", include_str!("../../assets/page.md"))?;
        templates.add_global("style", include_str!("../../assets/page.css"));
        templates.add_global("script", include_str!("../../assets/page.js"));
        templates.add_global("chart_script", include_str!("../../assets/chart.js"));
        templates.add_global("picker_script", include_str!("../../assets/picker.js"));
        Ok(templates.get_template(template)?.render(self)?)
    }
}

/// The command that wrote a page, as HTML or as Markdown. Every release has ended a heading of it with these words.
fn kind_of(page: &str) -> Option<&'static str> {
    let has = |heading: &str| {
        let is_it = |line: &str| line.starts_with('#') && line.ends_with(heading);
        page.contains(&format!("{heading}</h")) || page.lines().any(is_it)
    };
    // A simulation's title is the user's own, so it is looked for first.
    let kinds = [
        ("simulate", "Over time"),
        ("compare", "Which consistent hash should I use?"),
        ("balance", "How even is this cluster?"),
        ("plan", " of the keys move"),
    ];
    kinds.into_iter().find(|(_, heading)| has(heading)).map(|(kind, _)| kind)
}

/// Deflates text, into base 64. What only a script can show is stored so, which keeps a page small.
fn packed(text: &str) -> String {
    STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), 9))
}

fn escape_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for character in crate::text::printable(text).chars() {
        escaped.extend("\\`*_[]<>|&".contains(character).then_some('\\'));
        escaped.push(character);
    }
    escaped
}
