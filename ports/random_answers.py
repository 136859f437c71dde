"""Writes the library's answers for random clusters, as corpora/vectors/answers has them: random_answers.py RINGLAB FOLDER."""

import json
import subprocess
import sys
from pathlib import Path
from random import Random
from typing import Any

CLUSTERS, OUTAGES, KEYS = 200, 5, 1000
STEMS = ["cache-", "10.0.0.", "Ａ", "😀", "é ", "节点"]
WEIGHTS: list[list[float]] = [[1], [1], [1, 2, 4], [0, 0.001, 0.3, 2.5], [1, 1.0000001, 8]]
# Only the table takes weights at any scale.
WIDE_WEIGHTS: list[list[float]] = [[5e-324, 1e-9, 1, 2**32], [4000, 8000, 16000]]


def random_snapshot(random: Random) -> dict[str, Any]:
    is_table = random.random() < 0.5
    weights, zones = random.choice(WEIGHTS + WIDE_WEIGHTS * is_table), random.choice([0, 2, 3, 3, 5, 20, 100])
    regions: list[str | None] = ["north", "south", None] if random.random() < 0.3 else [None]
    members = [
        {
            "name": f"{random.choice(STEMS)}{number}",
            "weight": random.choice(weights) if number else max(weights),
            # The square makes some zones small.
            "zone": f"z{int(zones * random.random() ** 2)}" if zones and random.random() < 0.95 else None,
            "region": random.choice(regions),
        }
        for number in range(random.choice([1, 2, 3, 5, 12, 40, 130, 300]))
    ]
    table = {"slots": str(2 ** random.choice([1, 2, 7, 10, 13, 18])), "replicas": str(random.choice([1, 3]))}
    ring = {"vnodes": str(random.choice([1, 7, 160]))}
    scheme = {"scheme": "rendezvous-table", "options": table} if is_table else {"scheme": "simd-ring", "options": ring}
    return {"format": "ringlab-snapshot", "version": 1, "epoch": 1, **scheme, "members": members}


def run(ringlab: str, snapshot: dict[str, Any], down: set[str], *arguments: str) -> str:
    members = [{**member, "down": member["name"] in down} for member in snapshot["members"]]
    text = json.dumps({**snapshot, "members": members})
    command = [ringlab, *arguments, "--nodes", "-"]
    return subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=True).stdout


def random_outage(random: Random, members: list[dict[str, Any]]) -> set[str]:
    """Some nodes, and perhaps a whole zone. The command refuses a cluster that has no node up."""
    part, zone = random.choice([0, 0.1, 0.5, 0.95]), random.choice([random.choice(members)["zone"], "none"])
    down = {member["name"] for member in members if member["zone"] == zone or random.random() < part}
    return down - {random.choice([member["name"] for member in members if member["weight"]])}


def main(ringlab: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(CLUSTERS):
        random = Random(seed)
        snapshot, lines = random_snapshot(random), ["side\tdown\tkey\tcount\treplicas\n"]
        listed = random_outage(random, snapshot["members"])
        (folder / f"{seed}.json").write_text(run(ringlab, snapshot, listed, "snapshot"), encoding="utf-8")
        keys = [f"{random.choice(STEMS)}{random.getrandbits(random.choice([8, 60, 900]))}" for _ in range(KEYS)]
        (folder / "keys").write_text("\n".join(keys), encoding="utf-8")
        for down in [listed] + [random_outage(random, snapshot["members"]) for _ in range(OUTAGES - 1)]:
            count, names = random.choice([1, 2, 3, 3, 5, 20]), ",".join(sorted(down))
            routes = run(ringlab, snapshot, down, "route", f"--replicas={count}", f"--keys={folder / 'keys'}")
            for key, route in zip(keys, routes.splitlines(), strict=True):
                lines.append("\t".join(["current", names, key.encode().hex(), str(count), route.split("\t")[1]]) + "\n")
        (folder / f"{seed}.tsv").write_text("".join(lines), encoding="utf-8")
    print(f"{CLUSTERS * OUTAGES * KEYS:,} answers of the library are in {folder}")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
