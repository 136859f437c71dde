require 'dalli'

Server = Struct.new(:name, :weight, :alive?)
owners = lambda do |weights|
  ring = Dalli::Ring.new(weights.map { |name, weight| Server.new(name, weight, true) }, threadsafe: false)
  Array.new(100_000) { |key| ring.server_for_key("key-#{key}").name }
end
nodes = [['10.0.11.27:11211', 1], ['10.0.3.50:11211', 1]]
raise if owners.call(nodes) == owners.call(nodes.reverse)
