// The port behind the protocol of docs/protocol.md: `ringlab prove --external 'node adapter.js SCHEME BALANCE'`.
import { argv, stdin, stdout } from "node:process";
import { Placement } from "ringlab";

const [scheme, balance] = argv.slice(2);
const WORDS = "name=javascript-port fractions any-removal minimal-movement agreement stable-replicas any-count replicas zones down";
const pairs = (fields) => fields.flatMap((field, at) => (at % 2 ? [] : [[field, fields[at + 1]]]));
const zones = new Map();
let pool;

const ANSWERS = {
  hello: () => ["1", ...WORDS.split(" "), balance],
  zones: (fields) => pairs(fields).forEach(([name, zone]) => zones.set(name, zone)),
  build: (fields) => {
    pool = new Placement(scheme, pairs(fields).map(([name, weight]) => ({ name, weight: Number(weight), zone: zones.get(name) || null })));
  },
  locate: (keys) => keys.map((key) => pool.owner(key)),
  replicas: ([count, ...keys]) => keys.flatMap((key) => pool.replicas(key, Number(count))),
  down: ([name]) => pool.markDown(name),
  up: ([name]) => pool.markUp(name),
};

let pending = "";
for await (const chunk of stdin.setEncoding("utf8")) {
  const lines = chunk.split("\n");
  lines[0] = pending + lines[0];
  pending = lines.pop();
  for (const [request, ...fields] of lines.map((line) => line.split("\t"))) {
    stdout.write(`${["ok"].concat(ANSWERS[request](fields) ?? []).join("\t")}\n`);
  }
}
