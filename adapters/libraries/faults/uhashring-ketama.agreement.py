from uhashring import HashRing

nodes = ["10.0.2.161:11211", "10.0.2.53:11211"]
one, other = HashRing(nodes, hash_fn="ketama"), HashRing(nodes[::-1], hash_fn="ketama")
assert any(one.get_node(key) != other.get_node(key) for key in map(str, range(2000)))
