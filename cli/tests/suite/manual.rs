//! Every `console` block of the README and the manual is run, and must print what it shows.

use std::path::Path;
use std::process::Command;

use crate::{Workdir, root};

#[test]
#[cfg(unix)]
fn the_manuals_commands_print_what_it_shows() {
    let pages = root()
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|file| file.unwrap().path())
        .chain([root().join("README.md")]);
    let binaries = Path::new(env!("CARGO_BIN_EXE_ringlab")).parent().unwrap();
    let (path, mut ran) = (format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()), 0);
    for page in pages.filter(|page| page.extension().is_some_and(|ending| ending == "md")) {
        let (dir, text) = (Workdir::new(), std::fs::read_to_string(&page).unwrap());
        dir.write("my_ring.py", std::fs::read(root().join("adapters/ring.py")).unwrap());
        let blocks =
            text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
        for step in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
            let mut shell = Command::new("sh");
            shell
                .args(["-c", &format!("exec 2>&1; {line}")])
                .env("PATH", &path)
                .env("NO_COLOR", "1")
                .current_dir(&dir.0);
            let printed = String::from_utf8(shell.output().unwrap().stdout).unwrap();
            assert!(
                printed.trim_end() == shown.trim_end(),
                "{}: `{line}` prints:\n{printed}",
                page.display()
            );
            ran += 1;
        }
    }
    assert!(ran > 5);
}

/// Every link to a file or a heading, and every path in backticks, leads somewhere.
#[test]
fn the_manual_names_only_files_and_headings_that_exist() {
    const FOLDERS: &str = "adapters benches cli cluster corpora docs examples fuzz harness impls ports reports scripts service .ci .cargo";
    let anchor = |heading: &str| {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|&c| c.is_alphanumeric() || " -".contains(c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    // A folder that Git ignores may exist in this checkout, but a fresh clone does not have it.
    let ignored = std::fs::read_to_string(root().join(".gitignore")).unwrap();
    let is_in_a_clone = |path: &str| {
        let mut folders = ignored.lines().filter_map(|line| line.strip_prefix('/'));
        root().join(path).exists() && !folders.any(|folder| Path::new(path).starts_with(folder))
    };
    let docs = root().join("docs").read_dir().unwrap().map(|file| file.unwrap().path());
    let others = [
        "README.md",
        "CHANGELOG.md",
        "corpora/README.md",
        "ports/python/README.md",
        "ports/javascript/README.md",
    ]
    .map(|name| root().join(name));
    for page in
        docs.chain(others).filter(|page| page.extension().is_some_and(|ending| ending == "md"))
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", page.display());
            let has_heading = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(heading.is_empty() || has_heading(), "{}: {link}", page.display());
        }
        for path in prose.split('`').skip(1).step_by(2) {
            let is_ours = path
                .split_once('/')
                .is_some_and(|(folder, _)| FOLDERS.split(' ').any(|known| known == folder));
            let is_pattern = path.contains([' ', '*']) || path.contains("TARGET");
            assert!(!is_ours || is_pattern || is_in_a_clone(path), "{}: {path}", page.display());
        }
    }
}

/// The README's two tables are made here from the published results, and it has no other figures.
#[test]
fn the_readmes_figures_are_those_of_the_published_results() {
    use ringlab_harness::results::{Op, Results, Size};
    use ringlab_harness::text;

    let read = |name: &str| std::fs::read_to_string(root().join(name)).unwrap();
    let (readme, results) =
        (read("README.md"), Results::from_json(&read("reports/results.json")).unwrap());
    let sizes = [10, 100, 1000, 10_000].map(|nodes| results.at(nodes).unwrap());
    let as_raced = |size: &Size, name: &str| {
        let tuned =
            size.tunings.iter().find(|at| at.scheme == name && at.peak == 1.1 && at.growth == 1.0);
        tuned.filter(|_| name == "rendezvous-table").map_or(name.to_owned(), |at| at.tuned.clone())
    };
    let (mut rows, mut wrong) = (0, String::new());
    for line in
        readme.lines().filter(|line| [" ns", "×", "| tie"].iter().any(|sign| line.contains(sign)))
    {
        let names: Vec<&str> = line.split('`').skip(1).step_by(2).collect();
        let figures = sizes.map(|size| match names[..] {
            [only] => {
                size.cells[&as_raced(size, only)].time(Op::Lookup).unwrap().text(text::duration)
            }
            [ours, theirs] => {
                let theirs = if theirs == "maglev" { "maglev-crate" } else { theirs };
                size.ratio(Op::Lookup, theirs, &as_raced(size, ours))
                    .map_or("–".to_owned(), |ratio| ratio.ratio_text())
            }
            _ => panic!("this figure is not checked: {line}"),
        });
        let cells = format!("| {} |", figures.join(" | "));
        wrong.extend((!line.ends_with(&cells)).then(|| format!("{names:?} {cells}\n")));
        rows += 1;
    }
    assert!(wrong.is_empty() && rows >= 6, "the rows should end:\n{wrong}");
    let recommended =
        ringlab_harness::recommend::answer(&results, &results.question).scheme.unwrap();
    assert!(readme.contains(&format!("recommends `{}`", recommended.split(':').next().unwrap())));
}
