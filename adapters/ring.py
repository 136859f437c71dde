"""A plain hash ring, and all that ringlab needs to test and benchmark it. Put your own ring in its place."""

import sys
from bisect import bisect
from hashlib import md5
from time import perf_counter_ns

PROMISES = ["name=my-ring", "weights", "any-removal", "minimal-movement", "agreement", "points=100"]
points: list[tuple[bytes, str]] = []


def position(text: str) -> bytes:
    return md5(text.encode()).digest()


def answer(request: str, fields: list[str]) -> list[str]:
    if request == "hello":
        return ["1", *PROMISES, "time"]
    if request == "time":
        request, fields, start = fields[0], fields[1:], perf_counter_ns()
        answer(request, fields)
        return [str(perf_counter_ns() - start)]
    if request == "build":
        nodes = zip(fields[::2], map(int, fields[1::2]))
        points[:] = sorted((position(f"{name}#{i}"), name) for name, weight in nodes for i in range(100 * weight))
        return []
    return [points[bisect(points, (position(key), "")) % len(points)][1] for key in fields]


sys.stdin.reconfigure(encoding="utf-8")
sys.stdout.reconfigure(encoding="utf-8")
for line in sys.stdin:
    request, *fields = line.rstrip("\n").split("\t")
    print("\t".join(["ok", *answer(request, fields)]), flush=True)
