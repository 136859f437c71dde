from uhashring import HashRing

ring = HashRing({"a": 1, "b": 100}, hash_fn="ketama")
# Two nodes are asked for, and there are two.
assert len(list(ring.range("key", 2))) == 1
