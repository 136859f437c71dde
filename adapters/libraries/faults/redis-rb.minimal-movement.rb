# When: Two nodes have a point at the same position, and remove_node takes out the one that did not own it.
# How likely: With 160 points of 32 bits for each node, about 2.9% of clusters of 100 nodes have such a pair, and 95% of those of 1,000. It then concerns the keys of one point. Redis::Distributed itself never removes a node.
# Way round: Build the ring afresh in place of calling remove_node.
# Not promised: It says nothing of which keys remove_node moves.

require 'redis/hash_ring'

Server = Struct.new(:id)
a, b, c = ['10.0.1.148:6379', '10.0.2.73:6379', '10.0.0.2:6379'].map { |host| Server.new("redis://#{host}/0") }
owners = ->(ring) { Array.new(100_000) { |key| ring.get_node("key-#{key}") } }
ring = Redis::HashRing.new([a, b, c])
before = owners.call(ring)
ring.remove_node(a)
moved = before.zip(owners.call(ring)).count { |old, new| old != a && old != new }
raise if moved.zero?

puts "With just these three nodes, removing the first moves #{moved / 1000.0}% of the keys between the other two."
