//! Makes plotters' SVG follow the page's theme.
//!
//! plotters writes fixed colours. Charts therefore draw in stand-in colours, which [`themed`] turns
//! into classes, so that the style sheet can give each a light and a dark shade and the script can
//! bring a scheme forward.

use minijinja::HtmlEscape;
use plotters::style::RGBColor;
use serde::Serialize;

/// The shades `c0` to `c9` of the style sheet.
pub(super) const SHADES: usize = 10;

/// What something is drawn as: a name, and its shade wherever it appears.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct Pen {
    pub(super) name: String,
    pub(super) class: String,
}

impl Pen {
    pub(super) fn shade(name: &str, shade: usize) -> Self {
        Self {
            name: crate::text::printable(name).into_owned(),
            class: format!("c{}", shade % SHADES),
        }
    }

    /// A name without a colour.
    pub(super) fn plain(name: &str) -> Self {
        Self { class: String::new(), ..Self::shade(name, 0) }
    }

    /// For what is only a reference, such as a theory or an event. Its lines are dashed.
    pub(super) fn muted(name: &str) -> Self {
        Self { class: "muted dashed".to_owned(), ..Self::shade(name, 0) }
    }
}

pub(super) const TEXT: RGBColor = RGBColor(2, 0, 0);
pub(super) const GRID: RGBColor = RGBColor(2, 0, 1);

/// Attributes that the browser or the style sheet supplies.
const DEFAULTS: [&str; 8] = [
    r#" fill="currentColor""#,
    r#" fill="none""#,
    r#" stroke="currentColor""#,
    r#" stroke="none""#,
    r#" opacity="1""#,
    r#" stroke-width="1""#,
    r#" font-family="sans-serif""#,
    r#" font-size="12.903225806451614""#,
];

/// The stand-in colour of the pen at this index.
pub(super) fn ink(pen: usize) -> RGBColor {
    RGBColor(1, (pen >> 8) as u8, pen as u8)
}

/// plotters starts each element on a line of its own, and escapes text.
pub(super) fn themed(
    svg: &str,
    pens: &[Pen],
    description: &str,
    (width, height): (u32, u32),
) -> String {
    let mut themed = format!(
        r#"<svg viewBox="0 0 {width} {height}" role="img" aria-label="{}">"#,
        HtmlEscape(description)
    );
    for line in svg.lines().skip(1) {
        let Some((at, code)) = stand_in(line) else {
            themed.push_str(line);
            continue;
        };
        let pen = pens.get(code & 0xffff).filter(|_| code >> 16 == 1);
        let attributes = match pen {
            Some(pen) => {
                format!(r#" class="{}" data-scheme="{}" "#, pen.class, HtmlEscape(&pen.name))
            }
            None => format!(r#" class="{}" "#, if code & 1 == 1 { "grid" } else { "muted" }),
        };
        let mut element =
            line.replace(&line[at..at + 7], "currentColor").replacen(' ', &attributes, 1);
        for default in DEFAULTS {
            element = element.replace(default, "");
        }
        if let Some((open, pen)) =
            element.strip_suffix("/>").zip(pen).filter(|_| line.starts_with("<circle"))
        {
            element = format!("{open}><title>{}</title></circle>", HtmlEscape(&pen.name));
        }
        themed.push_str(&element);
    }
    themed
}

/// Where an element's colour stands, and its value.
fn stand_in(line: &str) -> Option<(usize, usize)> {
    let at = line.strip_prefix('<').and(line.find("=\"#"))? + 2;
    Some((at, usize::from_str_radix(line.get(at + 1..at + 7)?, 16).ok()?))
}
