use std::io::Write;

use ringlab::internal::HASHES;
use ringlab::{Placement, Scheme};
use ringlab_harness::report::{Entry, Table};
use ringlab_harness::results::Need;

use crate::terminal;

/// List the schemes, the needs that each meets, and their options
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ringlab list")]
pub struct List;

impl List {
    pub fn run(self) -> anyhow::Result<()> {
        let needs =
            std::iter::once("scheme".to_owned()).chain(Need::all().map(|need| need.to_string()));
        let mut abilities = Table::new("", needs);
        let mut options = Table::new("", ["scheme", "what it is", "options, with their defaults"]);
        for scheme in Scheme::all() {
            let (about, promised) = (scheme.entry(), scheme.build(["node"])?.guarantees());
            let meets = Need::all().map(|need| if need.is_met(&promised) { "yes" } else { "-" });
            abilities.push([about.name].into_iter().chain(meets).map(Entry::text));
            let with_default = |setting: &ringlab::internal::Setting| {
                format!("{}={}", setting.name, setting.default)
            };
            let settings = Vec::from_iter(about.settings.iter().map(with_default));
            options.push([about.name, about.summary, &settings.join(",")].map(Entry::text));
        }
        let mut out = terminal::stdout();
        terminal::table(&mut out, &options)?;
        writeln!(out)?;
        terminal::table(&mut out, &abilities)?;
        let hashes = HASHES.map(|hash| hash.name()).join(", ");
        writeln!(out, "\nHashes for ringlab's own schemes: {hashes}.")?;
        Ok(out.flush()?)
    }
}
