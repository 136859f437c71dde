// Replays the test vectors, and tries bad input. `scripts/ports` copies this beside an installed copy of the port, and
// sets RINGLAB_CHECKOUT. RINGLAB_ANSWERS names another folder of answers to replay.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { env, execPath } from "node:process";
import { test } from "node:test";
import { _steps, Placement } from "ringlab";

const VECTORS = `${env.RINGLAB_CHECKOUT}/corpora/vectors`;
const ANSWERS = env.RINGLAB_ANSWERS ?? `${VECTORS}/answers`;
const CASES = readdirSync(ANSWERS).filter((name) => name.endsWith(".json"));

function rows(path) {
  const lines = readFileSync(path, "utf8").split("\n").slice(1, -1);
  assert.ok(lines.length);
  return lines.map((line) => line.split("\t"));
}

test("each step", () => {
  const { hash, word, log, pace, pointCount, Table } = _steps;
  for (const [data, digest] of rows(`${VECTORS}/hashes.tsv`)) assert.equal(hash(Buffer.from(data, "hex")), BigInt(`0x${digest}`));
  for (const [name, index, value] of rows(`${VECTORS}/words.tsv`)) assert.equal(word(hash(name), Number(index)), BigInt(`0x${value}`));
  for (const [name, slots, slot, score] of rows(`${VECTORS}/scores.tsv`)) {
    assert.equal(new Table([{ name, weight: 1 }], Math.log2(slots)).score(0, Number(slot)), parseInt(score, 16));
  }
  for (const [score, weight, time] of rows(`${VECTORS}/times.tsv`)) {
    assert.equal(log(parseInt(score, 16)) * pace(Number(weight)), Buffer.from(time, "hex").readDoubleBE());
  }
  for (const [weight, vnodes, points] of rows(`${VECTORS}/points.tsv`)) assert.equal(pointCount(Number(weight), Number(vnodes)), Number(points));
  assert.ok(CASES.length > 10);
});

for (const name of CASES) {
  test(`the answers of ${name}`, () => {
    const text = readFileSync(`${ANSWERS}/${name}`);
    const [file, pool] = [JSON.parse(text), Placement.fromSnapshot(text)];
    let down = [...file.members, ...(file.previous?.members ?? [])].filter((member) => member.down).map((member) => member.name);
    let lastListed;
    for (const [side, listed, hex, count, replicas] of rows(`${ANSWERS}/${name.replace(".json", ".tsv")}`)) {
      if (listed !== lastListed) {
        const wanted = listed.split(",").filter(Boolean);
        pool.markUp(...down.filter((node) => !wanted.includes(node)));
        pool.markDown(...wanted.filter((node) => !down.includes(node)));
        [down, lastListed] = [wanted, listed];
      }
      const [asked, key] = [side === "current" ? pool : pool.previous, Buffer.from(hex, "hex")];
      assert.equal(asked.replicas(key, Number(count)).join(","), replicas, hex);
      assert.equal(asked.owner(key) ?? "", replicas.split(",")[0], hex);
    }
  });
}

test("a snapshot is refused by name", () => {
  for (const [file, old, replacement, cause] of rows(`${VECTORS}/refusals.tsv`)) {
    const text = readFileSync(`${VECTORS}/${file}`, "utf8");
    assert.ok(text.includes(old), old);
    assert.throws(() => Placement.fromSnapshot(text.replaceAll(old, replacement)), (error) => error.message.includes(cause), cause);
  }
});

test("bad nodes and marks are refused", () => {
  for (const [nodes, cause] of [[["a", "a"], /twice/], [[{ name: "a", weight: 0 }], /every weight/], ["ab", /list/], [[{ name: "a", weight: 1e9 }], /points/], [["\ud800"], /no text/]]) {
    assert.throws(() => new Placement("simd-ring", nodes), cause);
  }
  const pool = new Placement("simd-ring", ["a"]);
  assert.throws(() => pool.markDown("a", "b"), /"b"/);
  assert.throws(() => pool.owner(42));
  assert.deepEqual([pool.replicas("é", 9), new Placement("rendezvous-table", []).owner("key")], [["a"], null]);
});

test("the README", () => {
  const input = readFileSync(`${env.RINGLAB_CHECKOUT}/ports/javascript/README.md`, "utf8").split("```js")[1].split("```")[0];
  execFileSync(execPath, ["--input-type=module"], { input });
});
