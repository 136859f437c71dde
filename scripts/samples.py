"""Builds and runs every program that a report can show, as its reader would: samples.py PAGE TARGET_FOLDER.

A program of ringlab's is also checked, by counting keys, against the scheme and the needs that it is shown for.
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
from typing import Any, NamedTuple

CHECKOUT = Path(__file__).resolve().parent.parent

# The library is optimised, since some programs build tables of millions of slots.
MANIFEST = """[package]
name = "user"
edition = "2024"

[workspace]

[profile.dev]
debug = false
package."*".opt-level = 3
"""

# This goes after the line that builds `pool`. Memory tells apart structures and options that give the same answers.
IS_THE_SCHEME = """
    let keys: Vec<String> = (0..2000).map(|key| format!("key-{key}")).collect();
    let owners = |of: &dyn Placement| Vec::from_iter(keys.iter().map(|key| Placement::locate(&of, key).unwrap().name().to_owned()));
    let (named, first) = (NAME.parse::<ringlab::Scheme>()?.build(&nodes)?, owners(&pool));
    assert_eq!((pool.heap_bytes(), pool.guarantees()), (named.heap_bytes(), named.guarantees()), "{}", NAME);
    assert!(first == owners(&named), "{}", NAME);
"""

# Each of these goes at the end of a program that is shown for its need, and reads what that program made.
MEETS = {
    "weights": """let count = |node: &Node| first.iter().filter(|name| *name == node.name()).count() as f64;
        assert!((1.5..2.7).contains(&(count(&nodes[0]) / count(&nodes[1]))));""",
    "any-removal": "assert!(first.iter().any(|name| name == nodes[0].name()) && owners(&pool).iter().all(|name| name != nodes[0].name()));",
    "minimal-movement": """let (was, is) = (before.members(), pool.members());
        assert!(is.iter().any(|node| was.index_of(node.name()).is_none()));
        assert!(first.iter().zip(owners(&pool)).all(|(old, new)| *old == new || is.index_of(old).is_none() || was.index_of(&new).is_none()));""",
    "replicas": """let mut grown = pool.clone();
        grown.insert(nodes[0].zone().into_iter().fold(Node::new("another"), Node::with_zone))?;
        let held = |key: &String, of: &dyn Placement| Vec::from_iter(Placement::replicas(&of, key, &mut replicas.clone()).to_vec());
        assert!(keys[..100].iter().all(|key| held(key, &grown).iter().filter(|node| held(key, &pool).contains(node)).count() >= replicas.len() - 1));""",
    "agreement": "assert!(other_host.members()[0] != nodes[0] && owners(&other_host) == first);",
    "zone-replicas": """for key in &keys[..100] {
            let zones = pool.replicas(key, &mut spread).iter().map(|&index| pool.members()[index].zone().unwrap());
            assert_eq!(std::collections::BTreeSet::from_iter(zones).len(), spread.len());
        }""",
}

# Each of these goes at the end of a port's program, and prints the replicas of some keys in each placement that it made.
PYTHON_FACTS = """
pool.mark_up(nodes[1].name)
made = {name: of for name, of in zip(["pool", "other", "joined", "left"], map(globals().get, ["pool", "other_host", "joined", "left"])) if of}
answers = {name: [of.replicas(f"key-{key}", len(nodes) - 1) for key in range(1000 if of is pool else 100)] for name, of in made.items()}
facts = {"scheme": scheme, "zones": {node.name: node.zone for node in nodes}, **answers}
"""
JAVASCRIPT_FACTS = """
pool.markUp(nodes[1].name);
const made = { pool, other: typeof otherHost === "object" && otherHost, joined: typeof joined === "object" && joined, left: typeof left === "object" && left };
const answersOf = (of) => Array.from({ length: of === pool ? 1000 : 100 }, (_, key) => of.replicas(`key-${key}`, nodes.length - 1));
const answers = Object.fromEntries(Object.entries(made).filter(([, of]) => of).map(([name, of]) => [name, answersOf(of)]));
facts.push({ scheme, zones: Object.fromEntries(nodes.map(({ name, zone }) => [name, zone ?? null])), ...answers });
"""


class Sample(NamedTuple):
    """A program, with the implementation and the needs that it is shown for."""

    name: str
    needs: tuple[str, ...]
    program: str
    python: str
    javascript: str


def samples(page: Path) -> set[Sample]:
    """Each program that some state of the form shows."""
    html = page.read_text()
    found = re.search(r'id="data">(.*?)</script>', html, re.DOTALL)
    if not found:
        sys.exit(f"{page} has no form")
    data = json.loads(zlib.decompress(base64.b64decode(found[1])))
    offered: list[str] = re.findall(r'name="needs" value="(.+?)"', html)
    shown: set[Sample] = set()
    for place, wish in enumerate(data["wishes"] * len(data["clusters"])):
        view = {
            name: "".join(part["texts"][text] for text in part["states"][place]) for name, part in data["parts"].items()
        }
        bits = re.match(r"(\d+)/", wish)
        needs = tuple(need for bit, need in enumerate(offered) if bits and int(bits[1]) >> bit & 1)
        other = re.search(r"This is for (\S+), the best", view["remark"])
        if view["scheme"] and not view["code"] and not view["remark"]:
            sys.exit(f"{view['scheme']} is recommended without code")
        if view["code"]:
            shown.add(
                Sample(other[1] if other else view["scheme"], needs, view["code"], view["python"], view["javascript"])
            )
    return shown


def checked(sample: Sample) -> str:
    """The program with its checks. Another crate's has its own assertions."""
    if "cargo add ringlab" not in sample.program:
        return sample.program
    check = IS_THE_SCHEME.replace("NAME", json.dumps(sample.name))
    program, count = re.subn(r"let (mut )?pool = .*;", lambda line: line[0] + check, sample.program)
    if count != 1:
        sys.exit(f"the program for {sample.name} builds no pool")
    return program.replace("    Ok(())", "".join(f"{{ {MEETS[need]} }}\n" for need in sample.needs) + "Ok(())")


def port_meets(need: str, sample: Sample, facts: dict[str, Any]) -> bool:
    """Whether the placements of a port's program meet a need."""
    first, second, *_ = facts["zones"]
    pool: list[list[str]] = facts["pool"]
    owners = [replicas[0] for replicas in pool]
    match need:
        case "weights":
            return 1.5 < owners.count(first) / owners.count(second) < 2.7
        case "any-removal":
            return first in owners and all(first not in replicas for replicas in facts["left"])
        case "minimal-movement":
            gainers = {new[0] for old, new in zip(owners, facts["joined"], strict=False) if new[0] != old}
            return len(gainers) == 1 and gainers.isdisjoint(facts["zones"])
        case "replicas":
            return "\nreplicas = pool.replicas(" in sample.python and all(len(set(of)) == len(of) > 1 for of in pool)
        case "agreement":
            return bool(facts["other"] == pool[:100])
        case _:
            return all(len({facts["zones"][name] for name in replicas}) == len(replicas) > 1 for replicas in pool)


def run_ports(shown: list[Sample], ports: Path) -> None:
    """Runs the Python and JavaScript programs, where `scripts/ports` has installed the ports."""
    ported = [sample for sample in shown if sample.name.split(":")[0] in ("rendezvous-table", "simd-ring")]
    ported = [sample for sample in ported if "hash=" not in sample.name]
    python = "import json\nfacts = []\n"
    python += "".join(
        f"exec({sample.python + PYTHON_FACTS!r}, made := {{}})\nfacts.append(made['facts'])\n" for sample in ported
    )
    # A module has one import of a name, so the first program's stands for all.
    imports = re.findall(r"(?m)^import .*", "".join(sample.javascript for sample in ported))
    blocks = (re.sub(r"(?m)^import .*", "", sample.javascript) + JAVASCRIPT_FACTS for sample in ported)
    javascript = "".join(set(imports)) + "const facts = [];" + "".join(f"{{{block}}}" for block in blocks)
    found = []
    for command, script in [
        ([str(ports / "venv/bin/python"), "-"], python + "print(json.dumps(facts))"),
        (["node", "--input-type=module"], javascript + "console.log(JSON.stringify(facts));"),
    ]:
        printed = subprocess.run(command, input=script, cwd=ports, check=True, stdout=subprocess.PIPE, text=True).stdout
        found.append(json.loads(printed.splitlines()[-1]))
    for sample, facts, same in zip(ported, *found, strict=True):
        unmet = [need for need in sample.needs if not port_meets(need, sample, facts)]
        if unmet or facts != same or facts["scheme"] != sample.name:
            sys.exit(f"the ports' programs for {sample.name} differ, name another scheme or do not meet {unmet}")
    print(f"{len(ported)} programs ran in Python and in JavaScript")


def run_rust(shown: list[Sample], work: Path) -> None:
    by_commands: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for sample in shown:
        by_commands[tuple(re.findall(r"^// (cargo add .*)$", sample.program, re.MULTILINE))].append(checked(sample))
    crate = work / "user"
    for commands, programs in by_commands.items():
        # Programs with the same dependencies are modules of one new crate, which is linked once.
        shutil.rmtree(crate, ignore_errors=True)
        (crate / "src").mkdir(parents=True)
        (crate / "Cargo.toml").write_text(MANIFEST)
        modules = [f"mod m{at} {{\n{text.replace('fn main', 'pub fn main')}}}\n" for at, text in enumerate(programs)]
        calls = [f"m{at}::main(){'.unwrap()' if 'Ok(())' in text else ''};\n" for at, text in enumerate(programs)]
        (crate / "src/main.rs").write_text(f"#![deny(warnings)]\n{''.join(modules)}fn main() {{\n{''.join(calls)}}}\n")
        for command in commands:
            words = [word.replace("../ringlab", str(CHECKOUT)) for word in command.split()]
            subprocess.run([*words, "--quiet"], cwd=crate, check=True)
        run = ["cargo", "run", "--quiet", "--target-dir", str(work / "target")]
        subprocess.run(run, cwd=crate, check=True, stdout=subprocess.DEVNULL)
        print(f"{len(programs)} programs built and ran after: {'; '.join(commands)}")


def main(page: Path, target: Path) -> None:
    shown = sorted(samples(page))
    if not shown:
        sys.exit(f"{page} offers no program")
    run_ports(shown, target / "ports")
    run_rust(shown, target / "samples")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]).resolve())
