# When: Two nodes have a point at the same position, and hosts list them in different orders.
# How likely: With 160 points of 32 bits for each node, about 2.9% of clusters of 100 nodes have such a pair, and 95% of those of 1,000. It then concerns the keys of one point.
# Way round: Sort the list of servers on every host.
# Not promised: It says nothing of the order of the list, though clients that share nodes rely on it.

require 'dalli/ring'

# Dalli::Ring makes a connection of each server, which its ring does not need.
Dalli::Protocol = Module.new
Dalli::Protocol::Meta = Class.new { def self.new(server, _options) = server }

Server = Struct.new(:name, :weight, :alive?)
owners = lambda do |weights|
  ring = Dalli::Ring.new(weights.map { |name, weight| Server.new(name, weight, true) }, threadsafe: false)
  Array.new(100_000) { |key| ring.server_for_key("key-#{key}").name }
end
nodes = [['10.0.11.27:11211', 1], ['10.0.3.50:11211', 1]]
differing = owners.call(nodes).zip(owners.call(nodes.reverse)).count { |one, other| one != other }
raise if differing.zero?

puts "With just these two nodes, the two orders differ on #{differing / 1000.0}% of the keys."
