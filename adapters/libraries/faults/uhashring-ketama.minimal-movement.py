from uhashring import HashRing

ring = HashRing({"a": 1, "b": 1, "c": 2}, hash_fn="ketama")
before = {key: ring.get_node(key) for key in map(str, range(1000))}
ring.remove_node("a")
assert any(owner != "a" and ring.get_node(key) != owner for key, owner in before.items())
