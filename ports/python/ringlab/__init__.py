"""Places keys on the same nodes as ringlab's `rendezvous-table` and `simd-ring`.

The sections are those of docs/spec.md. Inside this file a node is its rank by name, so ties need no names.
"""

from __future__ import annotations

import json
import math
import re
import struct
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import chain, islice
from threading import Lock
from typing import Any

from xxhash import xxh3_64_intdigest as _hash

__all__ = ["Node", "Placement"]

# 1. Nodes, keys and options

_MOST_POINTS = 1 << 26
_DEFAULTS = {
    "rendezvous-table": {"slots": "262144", "replicas": "1", "hash": "xxh3"},
    "simd-ring": {"vnodes": "160", "hash": "xxh3"},
}


@dataclass(frozen=True)
class Node:
    """A member of a cluster. A weight of 0 drains it, and `down` says how it starts."""

    name: str
    weight: float = 1.0
    zone: str | None = None
    region: str | None = None
    down: bool = False

    def __post_init__(self) -> None:
        _require(isinstance(self.name, str) and self.name != "", f"the name {self.name!r} is empty or no text")
        is_number = isinstance(self.weight, int | float) and not isinstance(self.weight, bool)
        _require(is_number and 0 <= self.weight <= 2**32, f"{self.name!r}: the weight is not from 0 to 2^32")
        has_labels = all(isinstance(label, str | None) for label in (self.zone, self.region))
        _require(has_labels, f"{self.name!r}: a zone or a region is no text")
        _require(isinstance(self.down, bool), f"{self.name!r}: down is neither true nor false")


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def _structure(scheme: str, nodes: Sequence[Node]) -> _Table | _Ring:
    """Reads `NAME[:option=value,...]`, and prepares that scheme for nodes that are sorted and not drained."""
    name, _, pairs = (part.strip() for part in scheme.partition(":"))
    _require(name.lower() in _DEFAULTS, f"unknown scheme {name!r}; this port has {' and '.join(_DEFAULTS)}")
    options, given = dict(_DEFAULTS[name.lower()]), set()
    for pair in filter(str.strip, pairs.split(",")):
        option, _, value = (part.strip() for part in pair.partition("="))
        _require(option in options, f"{name} has no option {option!r}")
        _require(option not in given, f"the option {option} is given twice")
        options[option] = value
        given.add(option)

    def number(option: str, most: int) -> int:
        is_valid = re.fullmatch(r"\+?[0-9]{1,20}", options[option]) and 1 <= int(options[option]) <= most
        _require(is_valid, f"{option} is {options[option]!r}, and must be from 1 to {most}")
        return int(options[option])

    _require(options["hash"].lower() == "xxh3", f"unknown hash {options['hash']!r}; this port has xxh3")
    if "vnodes" in options:
        return _Ring(nodes, number("vnodes", 2**32 - 1))
    slots, _ = number("slots", _MOST_POINTS), number("replicas", 16)
    _require(slots >= 2 and slots.bit_count() == 1, f"slots is {slots}, and must be a power of two from 2 up")
    return _Table(nodes, slots.bit_length() - 1)


# 2. The hash, and a node's words

_U32, _U64 = 2**32 - 1, 2**64 - 1


def _mix(z: int) -> int:
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & _U64
    z = (z ^ z >> 27) * 0x94D049BB133111EB & _U64
    return z ^ z >> 31


def _word(seed: int, index: int) -> int:
    return _mix(seed + (index + 1) * 0x9E3779B97F4A7C15 & _U64)


# 3. The rendezvous table's candidates


def _log(score: int) -> float:
    m, exponent = math.frexp((_U32 - score + 0.5) / 2**32)
    z = (1 - m) / (1 + m)
    s = z * z
    series = 2 + s * (2 / 3 + s * (2 / 5 + s * (2 / 7 + s * (2 / 9))))
    return -exponent * 0.6931471805599453 + z * series


def _pace(weight: float) -> float:
    return 1 / (weight * 2.0**100)


class _Table:
    """A key's place is its slot.

    A loop over the nodes would be slow, so one long integer holds a 64-bit lane for each node, and each
    operation of the specification is done on all the lanes at once. A product of 32-bit numbers fits a lane.
    """

    def __init__(self, nodes: Sequence[Node], bits: int) -> None:
        self.bits, self.layout = bits, struct.Struct(f"<{len(nodes)}Q")
        seeds = [_hash(node.name.encode()) for node in nodes]
        first, second = ([_mix(_word(seed, index)) for seed in seeds] for index in (0, 1))
        self.ones, self.ranks = self._lanes([1] * len(nodes)), self._lanes(range(len(nodes)))
        self.low, self.top = self.ones * _U32, self.ones * (_U32 >> 32 - bits << 32 - bits)
        self.k0, self.k2 = self._lanes(first) & self.low, self._lanes(second) & self.low
        self.k1 = self._lanes(first) >> 32 & self.low
        self.paces = [_pace(node.weight) for node in nodes]
        self.least_pace = min(self.paces, default=0.0)

    def _lanes(self, values: Iterable[int]) -> int:
        return int.from_bytes(self.layout.pack(*values), "little")

    def _fold(self, x: int) -> int:
        return (x ^ x >> (self.bits + 1) // 2) & self.top

    def place(self, key: bytes) -> int:
        return _hash(key) >> 64 - self.bits

    def scores(self, slot: int) -> list[int]:
        """For each node, its score in the high half and its rank in the low half."""
        x = (self.ones * (slot << 32 - self.bits) ^ self.k0) * 0x21F0AAAD & self.low
        y = (self._fold(x) ^ self.k1) * 0x735A2D97 & self.low
        score = self._fold(y) * 0x9E3779B1 + self.k2 & self.low
        return list(self.layout.unpack((score << 32 | self.ranks).to_bytes(self.layout.size, "little")))

    def candidates(self, slot: int) -> Iterator[int]:
        # Times are found in order of score. No later score can give a time below `log * least_pace`.
        scores, arrived = self.scores(slot), list[tuple[float, int]]()
        heapify(scores)
        while scores:
            score, node = divmod(heappop(scores), 2**32)
            log = _log(score)
            while arrived and arrived[0][0] < log * self.least_pace:
                yield heappop(arrived)[1]
            heappush(arrived, (log * self.paces[node], node))
        yield from (node for _, node in sorted(arrived))


# 4. The ring's candidates


def _point_count(weight: float, vnodes: int) -> int:
    return max(1, math.floor(float(weight) * vnodes + 0.5))


class _Ring:
    """A key's place is the index of its first point. A point has its position over its node's rank."""

    def __init__(self, nodes: Sequence[Node], vnodes: int) -> None:
        counts = [_point_count(node.weight, vnodes) for node in nodes]
        _require(sum(counts) <= _MOST_POINTS, f"{sum(counts)} points are past the limit of {_MOST_POINTS}")
        seeds = enumerate(_hash(node.name.encode()) for node in nodes)
        points = (_word(seed, index) >> 32 << 32 | node for node, seed in seeds for index in range(counts[node]))
        self.points, self.node_count = array("Q", sorted(points)), len(nodes)

    def place(self, key: bytes) -> int:
        return bisect_left(self.points, _hash(key) >> 32 << 32)

    def candidates(self, start: int) -> Iterator[int]:
        seen: set[int] = set()
        for index in chain(range(start, len(self.points)), range(start)):
            node = self.points[index] & _U32
            if node not in seen:
                seen.add(node)
                yield node
                if len(seen) == self.node_count:
                    return


# 5. Zones, the owner and the replicas

_Zone = tuple[str | None, str | None]


def _spread(nodes: Iterator[int], zone_of: Sequence[_Zone], zone_count: int) -> Iterator[int]:
    """`zone_count` is the number of zones among these nodes, so that it can stop looking for new ones."""
    seen: set[_Zone] = set()
    rest: list[int] = []
    for node in nodes:
        if zone_of[node] in seen:
            rest.append(node)
            continue
        seen.add(zone_of[node])
        yield node
        if len(seen) == zone_count:
            break
    yield from chain(rest, nodes)


class _Health:
    """One set of nodes that are down, with the answers found under it. A mark replaces it whole."""

    def __init__(self, down: frozenset[str], names: Sequence[str], zone_of: Sequence[_Zone]) -> None:
        self.down, self.answers = down, dict[int, tuple[str, ...]]()
        up = [zone for name, zone in zip(names, zone_of, strict=True) if name not in down]
        self.node_count, self.zone_count = len(up), len(set(up))


class Placement:
    """A scheme on some nodes, such as `Placement("rendezvous-table:slots=524288", ["a", Node("b", 2)])`.

    Bad input raises `ValueError`. Threads may share a placement.
    """

    epoch: int | None = None
    """The epoch, if it came from a snapshot."""

    previous: Placement | None = None
    """During a migration, the placement before it, where a key's data may still be."""

    def __init__(self, scheme: str, nodes: Iterable[Node | str]) -> None:
        _require(not isinstance(nodes, str), "the nodes are one text; give a list")
        # Python sorts text by code point, which is the order of UTF-8.
        members = sorted((node if isinstance(node, Node) else Node(node) for node in nodes), key=lambda of: of.name)
        self._members: set[str] = set()
        for node in members:
            _require(node.name not in self._members, f"the name {node.name!r} is given twice")
            self._members.add(node.name)
        serving = [node for node in members if node.weight > 0]
        _require(serving or not members, "every weight is 0")
        self._structure = _structure(scheme, serving)
        self._names = [node.name for node in serving]
        self._zone_of = [(node.region, node.zone) for node in serving]
        self._all_up = self._health = _Health(frozenset(), self._names, self._zone_of)
        self._marking, self._replaced = Lock(), set[str]()
        self.mark_down(*(node.name for node in members if node.down))

    def owner(self, key: str | bytes) -> str | None:
        """The name of a key's node, or `None` if no node is up."""
        place = self._structure.place(key.encode() if isinstance(key, str) else key)
        known = self._all_up.answers.get(place)
        if known and known[0] not in self._health.down:
            return known[0]
        return next(iter(self._first(place, 1)), None)

    def replicas(self, key: str | bytes, count: int) -> list[str]:
        """The names of `count` nodes that are up, the owner first. There are fewer if the nodes run out."""
        _require(count >= 0, f"the count is {count}, and must not be negative")
        return list(self._first(self._structure.place(key.encode() if isinstance(key, str) else key), count))

    # 6. Nodes that are down

    def mark_down(self, *names: str) -> None:
        """Sends these nodes' keys to others, on both sides of a migration."""
        self._mark(set(names), True)

    def mark_up(self, *names: str) -> None:
        """Gives these nodes their keys back."""
        self._mark(set(names), False)

    def _mark(self, names: set[str], down: bool) -> None:
        old = self.previous._members - self._replaced if self.previous else set()
        unknown = names - self._members - old
        _require(not unknown, f"no node is called {min(unknown, default='')!r}")
        with self._marking:
            marked = self._health.down | names if down else self._health.down - names
            if marked != self._health.down:
                self._health = _Health(marked, self._names, self._zone_of)
            if self.previous:
                self.previous._mark(names & old, down)

    def _first(self, place: int, count: int) -> tuple[str, ...]:
        """The start of a place's order. A slot is settled when it is first asked for, and then kept."""
        health = self._health
        healthy = self._kept(self._all_up, place, count)
        return healthy if health.down.isdisjoint(healthy) else self._kept(health, place, count)

    def _kept(self, health: _Health, place: int, count: int) -> tuple[str, ...]:
        count, known = min(count, health.node_count), health.answers.get(place, ())
        if len(known) < count:
            known = health.answers[place] = tuple(islice(self._order(health, place), count))
        return known[:count]

    def _order(self, health: _Health, place: int) -> Iterator[str]:
        def is_up(node: int) -> bool:
            return self._names[node] not in health.down

        order = _spread(self._structure.candidates(place), self._zone_of, self._all_up.zone_count)
        owner = next(filter(is_up, order))
        yield self._names[owner]
        if health.down:
            order = _spread(filter(is_up, self._structure.candidates(place)), self._zone_of, health.zone_count)
        yield from (self._names[node] for node in order if node != owner)

    # 7. Snapshots

    @staticmethod
    def from_snapshot(text: str | bytes) -> Placement:
        """Reads what `ringlab snapshot` wrote, and checks its fingerprint."""
        file = json.loads(text)
        placement = _read_side(file)
        if (before := file.get("previous")) is not None:
            _require(file["version"] >= 3, "the snapshot has a migration, which takes version 3")
            placement.previous = _read_side(before)
            _require(before.get("previous") is None, "the snapshot has a migration within a migration")
            addresses = {member["name"]: member.get("address") for member in file["members"]}
            moved = (old for old in before["members"] if old["name"] in addresses)
            placement._replaced = {old["name"] for old in moved if old.get("address") != addresses[old["name"]]}
            placement.mark_up(*(placement._members - placement._health.down))
            placement.mark_down(*placement._health.down)
        return placement


_FIELDS: dict[str, Any] = {"format": str, "version": int, "epoch": int, "scheme": str, "options": dict, "members": list}
_FIELDS |= {"fingerprint": str | None, "previous": dict | None}
_MEMBER_FIELDS: dict[str, Any] = {"name": str, "weight": int | float, "down": bool | None, "id": int | None}
_MEMBER_FIELDS |= dict.fromkeys(["zone", "region", "address"], str | None) | dict.fromkeys(
    ["tokens", "slots"], list | None
)


def _check_fields(value: object, what: str, types: Mapping[str, Any]) -> None:
    if not isinstance(value, dict):
        raise ValueError(f"{what} is no JSON object")  # noqa: TRY004
    for field in [*types, *value]:
        _require(field in types, f"{what} has the unknown field {field!r}")
        _require(isinstance(value.get(field), types[field]), f"{what} has no valid {field!r}")


def _read_side(file: Any) -> Placement:
    _require(isinstance(file, dict) and file.get("format") == "ringlab-snapshot", "this is no ringlab-snapshot")
    _require(file.get("version") in (1, 2, 3), f"unknown version {file.get('version')!r}; this port reads 1 to 3")
    # Another scheme may have fields of its own, so it is refused by name first.
    _structure(str(file.get("scheme")), [])
    _check_fields(file, "the snapshot", _FIELDS)
    for member in file["members"]:
        _check_fields(member, "a member", _MEMBER_FIELDS)
    options = ",".join(f"{option}={value}" for option, value in file["options"].items())
    members = file["members"]
    nodes = (Node(of["name"], of["weight"], of.get("zone"), of.get("region"), bool(of.get("down"))) for of in members)
    placement = Placement(f"{file['scheme']}:{options}", nodes)
    placement.epoch, stored = file["epoch"], file.get("fingerprint")
    is_sound = stored is None or stored == _fingerprint(members, placement)
    _require(is_sound, "the snapshot's fingerprint does not match, so it was edited or damaged")
    return placement


def _fingerprint(members: Iterable[Mapping[str, Any]], placement: Placement) -> str:
    texts: list[str] = []
    for member in sorted(members, key=lambda member: member["name"]):
        weight, down = struct.pack(">d", member["weight"]).hex(), json.dumps(bool(member.get("down")))
        texts += [member["name"], f"{weight} {down} {-1 if member.get('id') is None else member['id']}"]
        texts += [" ".join(map(str, member.get(field) or [])) for field in ("tokens", "slots")]
        texts += [member.get(field) or "" for field in ("zone", "region", "address")]
    texts += [placement.owner(struct.pack("<2Q", _word(0, 2 * i), _word(0, 2 * i + 1))) or "" for i in range(1024)]
    series = b"".join(text.encode() + b"\xff" for text in texts)
    return f"{_hash(series):016x}"
