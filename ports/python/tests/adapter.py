"""The port behind the protocol of docs/protocol.md: `ringlab prove --external 'adapter.py SCHEME BALANCE'`."""

import sys

from ringlab import Node, Placement

scheme, balance = sys.argv[1:]
WORDS = (
    "name=python-port fractions any-removal minimal-movement agreement stable-replicas any-count replicas zones down"
)
zones = {}
sys.stdin.reconfigure(encoding="utf-8", newline="\n")
sys.stdout.reconfigure(encoding="utf-8")
for line in sys.stdin:
    request, *fields = line[:-1].split("\t")
    answer = []
    if request == "hello":
        answer = ["1", *WORDS.split(), balance]
    elif request == "zones":
        zones.update(zip(fields[::2], fields[1::2]))
    elif request == "build":
        pool = Placement(
            scheme,
            [Node(name, float(weight), zones.get(name) or None) for name, weight in zip(fields[::2], fields[1::2])],
        )
    elif request == "locate":
        answer = map(pool.owner, fields)
    elif request == "replicas":
        answer = [name for key in fields[1:] for name in pool.replicas(key, int(fields[0]))]
    else:
        {"down": pool.mark_down, "up": pool.mark_up}[request](*fields)
    print("\t".join(["ok", *answer]), flush=True)
