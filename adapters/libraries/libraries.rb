# frozen_string_literal: true

# The Ruby libraries of the scorecard, each with its defaults: libraries.rb NAME. Neither opens a connection.
# Only their rings are loaded, which need no other gem.
require 'dalli/ring'
require 'dalli/version'
require 'redis/hash_ring'
require 'redis/version'

# Dalli::Ring makes a connection of each server, which its ring does not need.
Dalli::Protocol = Module.new
Dalli::Protocol::Meta = Class.new { def self.new(server, _options) = server }

# Stands in for a server of either library.
Server = Struct.new(:name, :weight) do
  #: () -> String
  def id = name

  #: () -> bool
  def alive? = true
end

CONSISTENT = %w[any-removal minimal-movement agreement].freeze
LIBRARIES = {
  'dalli' => {
    hello: ["about=#{Dalli::VERSION}", 'weights', 'mean-points=160'],
    build: ->(servers) { Dalli::Ring.new(servers, threadsafe: false) },
    locate: ->(ring, key) { ring.server_for_key(key) }
  },
  'redis-rb' => {
    hello: ["about=#{Redis::VERSION}", 'points=160', 'add', 'remove'],
    build: ->(servers) { Redis::HashRing.new(servers) },
    locate: ->(ring, key) { ring.get_node(key) }
  }
}.freeze

library = LIBRARIES.fetch(ARGV[0])
ring = nil
$stdin.set_encoding('UTF-8')
$stdout.sync = true
$stdin.each_line do |line|
  request, *fields = line.delete_suffix("\n").split("\t", -1)
  answers = []
  case request
  when 'hello' then answers = ['1', "name=#{ARGV[0]}", *CONSISTENT, *library[:hello]]
  when 'locate' then answers = fields.map { |key| library[:locate].call(ring, key)&.name.to_s }
  when 'build' then ring = library[:build].call(fields.each_slice(2).map { |name, weight| Server.new(name, weight.to_i) })
  when 'add' then ring.add_node(Server.new(fields[0], 1))
  when 'remove' then ring.remove_node(Server.new(fields[0], 1))
  end
  $stdout.write("#{(['ok'] + answers).join("\t")}\n")
end
