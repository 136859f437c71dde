from uhashring import HashRing

ring = HashRing({"a": 100, "b": 1}, hash_fn="ketama")
# "b" should get about 1,000 of these keys.
assert all(ring.get_node(key) == "a" for key in map(str, range(100_000)))
