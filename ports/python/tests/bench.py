"""Times the port beside uhashring, in interleaved rounds: bench.py SNAPSHOT..."""

import json
import sys
from pathlib import Path
from statistics import median
from time import perf_counter

from ringlab import Placement
from uhashring import HashRing

KEYS = [f"user:{number:011}" for number in range(50_000)]


def seconds(look_up):
    start = perf_counter()
    for key in KEYS:
        look_up(key)
    return (perf_counter() - start) / len(KEYS)


for path in sys.argv[1:]:
    text, start = Path(path).read_text(), perf_counter()
    pool = Placement.from_snapshot(text)
    pool.owner("user:42")
    first, cold = perf_counter() - start, seconds(pool.owner)
    rival = HashRing([member["name"] for member in json.loads(text)["members"]])
    ours, theirs = map(median, zip(*[(seconds(pool.owner), seconds(rival.get_node)) for _ in range(9)]))
    times = f"{first * 1e3:.0f} ms | {cold * 1e6:.2g} µs | {ours * 1e9:.0f} ns | {theirs * 1e9:.0f} ns"
    print(f"| Python | {Path(path).stem} | {times} | {theirs / ours:.1f}× |")
