"""Replays the test vectors, and tries bad input. RINGLAB_ANSWERS names another folder of answers to replay."""

import json
import os
import re
import struct
from pathlib import Path

import pytest
import ringlab
from ringlab import Node, Placement

PORT = Path(__file__).resolve().parents[1]
VECTORS = PORT.parents[1] / "corpora/vectors"
CASES = sorted(Path(os.environ.get("RINGLAB_ANSWERS", VECTORS / "answers")).glob("*.json"))


def rows(path):
    lines = path.read_bytes().decode().split("\n")[1:-1]
    assert lines
    return [line.split("\t") for line in lines]


def test_each_step():
    for data, digest in rows(VECTORS / "hashes.tsv"):
        assert ringlab._hash(bytes.fromhex(data)) == int(digest, 16)
    for name, index, word in rows(VECTORS / "words.tsv"):
        assert ringlab._word(ringlab._hash(name.encode()), int(index)) == int(word, 16)
    for name, slots, slot, score in rows(VECTORS / "scores.tsv"):
        assert ringlab._Table([Node(name)], int(slots).bit_length() - 1).scores(int(slot)) == [int(score, 16) << 32]
    for score, weight, time in rows(VECTORS / "times.tsv"):
        assert struct.pack(">d", ringlab._log(int(score, 16)) * ringlab._pace(float(weight))).hex() == time
    for weight, vnodes, points in rows(VECTORS / "points.tsv"):
        assert ringlab._point_count(float(weight), int(vnodes)) == int(points)
    assert len(CASES) > 10


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_answers(case):
    file, pool = json.loads(case.read_bytes()), Placement.from_snapshot(case.read_bytes())
    members = file["members"] + file.get("previous", {}).get("members", [])
    down = {member["name"] for member in members if member.get("down")}
    for side, listed, key, count, replicas in rows(case.with_suffix(".tsv")):
        wanted = set(listed.split(",")) - {""}
        if wanted != down:
            pool.mark_up(*(down - wanted))
            pool.mark_down(*(wanted - down))
            down = wanted
        asked = pool if side == "current" else pool.previous
        assert ",".join(asked.replicas(bytes.fromhex(key), int(count))) == replicas, (listed, key)
        assert (asked.owner(bytes.fromhex(key)) or "") == replicas.split(",")[0], (listed, key)


@pytest.mark.parametrize("file, old, new, cause", rows(VECTORS / "refusals.tsv"))
def test_a_snapshot_is_refused_by_name(file, old, new, cause):
    text = (VECTORS / file).read_bytes().decode()
    assert old in text
    with pytest.raises(ValueError, match=re.escape(cause)):
        Placement.from_snapshot(text.replace(old, new))


def test_bad_nodes_and_marks_are_refused():
    for nodes, cause in [
        (["a", "a"], "twice"),
        ([Node("a", 0)], "every weight"),
        ("ab", "list"),
        ([Node("a", 1e9)], "points"),
    ]:
        with pytest.raises(ValueError, match=cause):
            Placement("simd-ring", nodes)
    pool = Placement("simd-ring", ["a"])
    with pytest.raises(ValueError, match="'b'"):
        pool.mark_down("a", "b")
    with pytest.raises(TypeError):
        pool.owner(42)
    assert pool.replicas("é", 9) == ["a"] and Placement("rendezvous-table", []).owner("key") is None


def test_the_readme():
    exec((PORT / "README.md").read_text().split("```python")[1].split("```")[0])  # noqa: S102
