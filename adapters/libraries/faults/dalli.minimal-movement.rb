# When: The weights differ, and a node joins, leaves or changes its weight.
# How likely: At nearly every change of a weighted cluster.
# Way round: Keep the weights equal, and list a large server under several names.
# Not promised: It says that a change affects about 1/N of the keys, which is a statement about equal servers.

require 'dalli/ring'

# Dalli::Ring makes a connection of each server, which its ring does not need.
Dalli::Protocol = Module.new
Dalli::Protocol::Meta = Class.new { def self.new(server, _options) = server }

Server = Struct.new(:name, :weight, :alive?)
owners = lambda do |weights|
  ring = Dalli::Ring.new(weights.map { |name, weight| Server.new(name, weight, true) }, threadsafe: false)
  Array.new(100_000) { |key| ring.server_for_key("key-#{key}").name }
end
moves = owners.call({ 'a' => 1, 'b' => 1 }).zip(owners.call({ 'a' => 1, 'b' => 1, 'c' => 7 }))
moved = moves.count { |before, after| after != 'c' && after != before }
raise if moved.zero?

puts "Adding a server of weight 7 to two of weight 1 moves #{moved / 1000.0}% of the keys between those two."
