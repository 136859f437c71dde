"""The Python package uhashring, with its defaults, for `ringlab prove` and `ringlab compare`."""

import sys
from time import perf_counter_ns

from uhashring import HashRing

ABOUT = ["name=uhashring", "about=The Python package uhashring, with its defaults"]
PROMISES = ["weights", "any-removal", "minimal-movement", "agreement", "stable-replicas", "points=160"]
ring = HashRing()


def answer(request: str, fields: list[str]) -> list[str]:
    global ring
    if request == "hello":
        return ["1", *ABOUT, *PROMISES, "add", "remove", "weigh", "replicas", "time"]
    if request == "locate":
        return list(map(ring.get_node, fields))
    if request == "replicas":
        count = int(fields[0])
        return [node["nodename"] for key in fields[1:] for node in ring.range(key, count)]
    if request == "time":
        request, fields, start = fields[0], fields[1:], perf_counter_ns()
        answer(request, fields)
        return [str(perf_counter_ns() - start)]
    if request == "build":
        ring = HashRing(dict(zip(fields[::2], map(int, fields[1::2]))))
    elif request == "remove":
        ring.remove_node(fields[0])
    else:  # add and weigh
        ring.add_node(fields[0], {"weight": int(fields[1])})
    return []


sys.stdin.reconfigure(encoding="utf-8")
sys.stdout.reconfigure(encoding="utf-8")
for line in sys.stdin:
    request, *fields = line.rstrip("\n").split("\t")
    print("\t".join(["ok", *answer(request, fields)]), flush=True)
