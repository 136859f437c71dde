# frozen_string_literal: true

# A plain hash ring, and all that ringlab needs to test and benchmark it. Put your own ring in its place.
require 'digest/md5'

PROMISES = %w[name=my-ruby-ring weights any-removal minimal-movement agreement points=100].freeze

#: (String) -> String
def position(text) = Digest::MD5.digest(text)

#: (String, Array[String]) -> Array[String]
def answer(request, fields)
  case request
  when 'hello' then ['1', *PROMISES, 'time']
  when 'time'
    start = Process.clock_gettime(Process::CLOCK_MONOTONIC, :nanosecond)
    answer(fields[0], fields.drop(1))
    [(Process.clock_gettime(Process::CLOCK_MONOTONIC, :nanosecond) - start).to_s]
  when 'build'
    points = fields.each_slice(2).flat_map do |name, weight|
      Array.new(100 * weight.to_i) { |i| [position("#{name}##{i}"), name] }
    end
    @points = points.sort_by(&:first)
    []
  else fields.map { |key| position(key) }.map { |at| (@points.bsearch { |point| point[0] >= at } || @points[0])[1] }
  end
end

$stdin.set_encoding('UTF-8')
$stdout.sync = true
$stdin.each_line do |line|
  # The limit of -1 keeps an empty key at the end of the line.
  request, *fields = line.delete_suffix("\n").split("\t", -1)
  $stdout.write("#{(['ok'] + answer(request, fields)).join("\t")}\n")
end
