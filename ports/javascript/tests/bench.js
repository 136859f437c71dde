// Times the port beside npm's hashring, in interleaved rounds: bench.js SNAPSHOT...
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { performance } from "node:perf_hooks";
import { argv, stdout } from "node:process";
import HashRing from "hashring";
import { Placement } from "ringlab";

const KEYS = Array.from({ length: 50_000 }, (_, number) => `user:${String(number).padStart(11, "0")}`);

function nanoseconds(lookUp) {
  const start = performance.now();
  for (const key of KEYS) lookUp(key);
  return (1e6 * (performance.now() - start)) / KEYS.length;
}

for (const path of argv.slice(2)) {
  const [text, start] = [readFileSync(path, "utf8"), performance.now()];
  const pool = Placement.fromSnapshot(text);
  pool.owner("user:42");
  const first = performance.now() - start;
  const cold = nanoseconds((key) => pool.owner(key));
  const rival = new HashRing(JSON.parse(text).members.map(({ name }) => name));
  const rounds = Array.from({ length: 9 }, () => [nanoseconds((key) => pool.owner(key)), nanoseconds((key) => rival.get(key))]);
  const [ours, theirs] = [0, 1].map((side) => rounds.map((round) => round[side]).sort((a, b) => a - b)[4]);
  const times = `${first.toFixed(0)} ms | ${(cold / 1000).toPrecision(2)} µs | ${ours.toFixed(0)} ns | ${theirs.toFixed(0)} ns`;
  stdout.write(`| JavaScript | ${basename(path, ".json")} | ${times} | ${(theirs / ours).toFixed(1)}× |\n`);
}
