"""Builds and runs every program that a report can show, as its reader would: samples.py PAGE WORK_FOLDER.

A program of ringlab's is also checked against the scheme that the page names with it.
"""

import base64
import json
import re
import shutil
import subprocess
import sys
import zlib
from collections import defaultdict
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent

# This goes after the line that builds `pool`. Memory tells apart structures and options that give the same answers.
CHECK = """
    let named = NAME.parse::<ringlab::Scheme>()?.build(nodes)?;
    assert_eq!(pool.heap_bytes(), named.heap_bytes(), "{}", NAME);
    assert_eq!(pool.guarantees(), named.guarantees(), "{}", NAME);
    assert!((0..5000).map(|key| format!("key-{key}")).all(|key| pool.index_of(&key) == named.index_of(&key)), "{}", NAME);
"""


def samples(page: Path) -> set[tuple[str, str]]:
    """Each program that some state of the form shows, after the name that it is shown for."""
    found = re.search(r'id="data">(.*?)</script>', page.read_text(), re.DOTALL)
    if not found:
        sys.exit(f"{page} has no form")
    data = json.loads(zlib.decompress(base64.b64decode(found[1])))
    pairs: set[tuple[str, str]] = set()
    for lists in data["views"].values():
        view: dict[str, list[str]] = {
            part: [data["texts"][text] for text in data["lists"][at]] for part, at in zip(data["parts"], lists)
        }
        other = re.search(r"This is for (\S+), the best", "".join(view["remark"]))
        if view["scheme"] and not view["code"] and not view["remark"]:
            sys.exit(f"{view['scheme'][0]} is recommended without code")
        pairs.update((other[1] if other else view["scheme"][0], program) for program in view["code"])
    return pairs


def checked(name: str, program: str) -> str:
    if "cargo add ringlab" not in program:
        return program
    check = CHECK.replace("NAME", json.dumps(name))
    program, count = re.subn(r"let mut pool = .*;", lambda line: line[0] + check, program)
    if count != 1:
        sys.exit(f"the program for {name} builds no pool")
    return program


def main(page: Path, work: Path) -> None:
    by_commands: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, program in sorted(samples(page)):
        by_commands[tuple(re.findall(r"^// (cargo add .*)$", program, re.MULTILINE))].append(checked(name, program))
    if not by_commands:
        sys.exit(f"{page} offers no program")
    crate = work / "user"
    for commands, programs in by_commands.items():
        # Programs with the same dependencies are modules of one new crate, which is linked once.
        shutil.rmtree(crate, ignore_errors=True)
        (crate / "src").mkdir(parents=True)
        (crate / "Cargo.toml").write_text('[package]\nname = "user"\nedition = "2024"\n\n[workspace]\n')
        modules = [f"mod m{at} {{\n{text.replace('fn main', 'pub fn main')}}}\n" for at, text in enumerate(programs)]
        calls = [f"m{at}::main(){'.unwrap()' if 'Ok(())' in text else ''};\n" for at, text in enumerate(programs)]
        (crate / "src/main.rs").write_text(f"#![deny(warnings)]\n{''.join(modules)}fn main() {{\n{''.join(calls)}}}\n")
        for command in commands:
            words = [word.replace("../ringlab", str(CHECKOUT)) for word in command.split()]
            subprocess.run([*words, "--quiet"], cwd=crate, check=True)
        run = ["cargo", "run", "--quiet", "--target-dir", str(work / "target")]
        subprocess.run(run, cwd=crate, check=True, stdout=subprocess.DEVNULL)
        print(f"{len(programs)} programs built and ran after: {'; '.join(commands)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]).resolve())
