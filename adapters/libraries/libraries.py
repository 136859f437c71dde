"""The Python libraries of the scorecard, each with its defaults: libraries.py NAME. None opens a connection."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.metadata import version
from types import SimpleNamespace
from typing import Any

import clandestined
import memcache
import uhashring
from pymemcache.client.rendezvous import RendezvousHash

CONSISTENT = "any-removal minimal-movement agreement"


@dataclass
class Library:
    package: str
    promises: str
    build: Callable[[dict[str, int]], Any]
    locate: Callable[[Any, str], str]
    # Each is given the ring, and the fields of its request.
    requests: dict[str, Callable[..., Any]] = field(default_factory=dict)


def uhashring_with(points: str, **options: str) -> Library:
    def add(ring: Any, name: str, weight: str) -> None:
        ring.add_node(name, {"weight": int(weight)})

    def replicas(ring: Any, count: int, key: str) -> list[str]:
        return [node["nodename"] for node in ring.range(key, count)]

    requests = {"add": add, "weigh": add, "remove": uhashring.HashRing.remove_node, "replicas": replicas}
    promises = f"{CONSISTENT} weights any-count {points}"
    return Library("uhashring", promises, lambda nodes: uhashring.HashRing(nodes, **options), uhashring.HashRing.get_node, requests)


def memcached_client(nodes: dict[str, int]) -> Any:
    """A client whose servers are stand-ins that are always up."""
    client = memcache.Client([])
    client.servers = [SimpleNamespace(name=name, weight=weight, connect=lambda: True) for name, weight in nodes.items()]
    client._init_buckets()
    return client


IN_PLACE = {"add": lambda ring, name, _: ring.add_node(name), "remove": lambda ring, name: ring.remove_node(name)}
LIBRARIES = {
    "uhashring": uhashring_with("points=160 stable-replicas"),
    "uhashring-ketama": uhashring_with("mean-points=160", hash_fn="ketama"),
    "pymemcache": Library("pymemcache", f"{CONSISTENT} even", lambda nodes: RendezvousHash([*nodes]), RendezvousHash.get_node, IN_PLACE),
    "clandestined": Library(
        "clandestined", f"{CONSISTENT} even", lambda nodes: clandestined.RendezvousHash([*nodes]), clandestined.RendezvousHash.find_node, IN_PLACE
    ),
    "python-memcached": Library(
        "python-memcached", "any-removal weights even", memcached_client, lambda client, key: client._get_server(key.encode())[0].name
    ),
}


def main(name: str) -> None:
    library, ring = LIBRARIES[name], None
    for line in sys.stdin:
        request, *fields = line.rstrip("\n").split("\t")
        answers: list[str] = []
        if request == "hello":
            answers = ["1", f"name={name}", f"about={version(library.package)}", *library.promises.split(), *library.requests]
        elif request == "build":
            ring = library.build(dict(zip(fields[::2], map(int, fields[1::2]))))
        elif request == "locate":
            answers = [library.locate(ring, key) for key in fields]
        elif request == "replicas":
            answers = [node for key in fields[1:] for node in library.requests[request](ring, int(fields[0]), key)]
        else:
            library.requests[request](ring, *fields)
        print("\t".join(["ok", *answers]), flush=True)


sys.stdin.reconfigure(encoding="utf-8")
sys.stdout.reconfigure(encoding="utf-8")
main(sys.argv[1])
