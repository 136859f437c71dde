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
