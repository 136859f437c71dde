// @ts-check
// Places keys on the same nodes as ringlab's `rendezvous-table` and `simd-ring`.
// The sections are those of docs/spec.md. Inside this file a node is its rank by name, so ties need no names.
import { Buffer } from "node:buffer";
import { xxh3 } from "@node-rs/xxhash";

// 1. Nodes, keys and options

/**
 * A member of a cluster. Its weight is 1 unless given, and 0 drains it. `down` says how it starts.
 * @typedef {{name: string, weight?: number, zone?: string | null, region?: string | null, down?: boolean}} Node
 */
/** @typedef {Node & {weight: number}} WeightedNode */
/** @typedef {string | Uint8Array} Key */

const MOST_POINTS = 2 ** 26;

/** @type {Map<string, Record<string, string>>} */
const DEFAULTS = new Map();
DEFAULTS.set("rendezvous-table", { slots: "262144", replicas: "1", hash: "xxh3" });
DEFAULTS.set("simd-ring", { vnodes: "160", hash: "xxh3" });

/** @type {(holds: unknown, fault: string) => asserts holds} */
const check = (holds, fault) => {
  if (!holds) throw new Error(fault);
};

/** @type {(value: unknown) => string} */
const quoted = (value) => JSON.stringify(value);

/** @type {(a: Node, b: Node) => number} */
const byName = (a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name));

/** @type {(given: Node | string) => WeightedNode} */
function checkedNode(given) {
  const { name, weight = 1, zone = null, region = null, down = false } = typeof given === "string" ? { name: given } : given;
  // Half of a surrogate pair has no UTF-8.
  check(typeof name === "string" && name && !/\p{Surrogate}/u.test(name), `the name ${quoted(name)} is empty or no text`);
  check(typeof weight === "number" && weight >= 0 && weight <= 2 ** 32, `${quoted(name)}: the weight is not from 0 to 2^32`);
  check([zone, region].every((label) => label === null || typeof label === "string"), `${quoted(name)}: a zone or a region is no text`);
  check(typeof down === "boolean", `${quoted(name)}: down is neither true nor false`);
  return { name, weight, zone, region, down };
}

/**
 * Reads `NAME[:option=value,...]`, and prepares that scheme for nodes that are sorted and not drained.
 * @param {string} scheme
 * @param {WeightedNode[]} nodes
 * @returns {Table | Ring}
 */
function structureOf(scheme, nodes) {
  const [name, pairs = ""] = scheme.split(/:(.*)/s).map((part) => part.trim());
  const defaults = DEFAULTS.get(name.toLowerCase());
  check(defaults, `unknown scheme ${quoted(name)}; this port has ${[...DEFAULTS.keys()].join(" and ")}`);
  const [options, given] = [{ ...defaults }, new Set()];
  for (const pair of pairs.split(",").filter((text) => text.trim())) {
    const [option, value = ""] = pair.split(/=(.*)/s).map((part) => part.trim());
    check(Object.hasOwn(options, option), `${name} has no option ${quoted(option)}`);
    check(!given.has(option), `the option ${option} is given twice`);
    options[option] = value;
    given.add(option);
  }
  /** @type {(option: string, most: number) => number} */
  const number = (option, most) => {
    const value = /^\+?\d+$/.test(options[option]) ? Number(options[option]) : 0;
    check(value >= 1 && value <= most, `${option} is ${quoted(options[option])}, and must be from 1 to ${most}`);
    return value;
  };
  check(options.hash.toLowerCase() === "xxh3", `unknown hash ${quoted(options.hash)}; this port has xxh3`);
  if ("vnodes" in options) return new Ring(nodes, number("vnodes", 2 ** 32 - 1));
  const [slots] = [number("slots", MOST_POINTS), number("replicas", 16)];
  check(slots >= 2 && !(slots & (slots - 1)), `slots is ${slots}, and must be a power of two from 2 up`);
  return new Table(nodes, 31 - Math.clz32(slots));
}

// 2. The hash, and a node's words

/** @type {(bytes: Key) => bigint} */
const hash = (bytes) => xxh3.xxh64(bytes);

/** @type {(z: bigint) => bigint} */
function mix(z) {
  z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
  z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
  return z ^ (z >> 31n);
}

/** @type {(seed: bigint, index: number) => bigint} */
const word = (seed, index) => mix(BigInt.asUintN(64, seed + BigInt(index + 1) * 0x9e3779b97f4a7c15n));

/** @type {(value: bigint) => number} */
const high = (value) => Number(value >> 32n);

/** @type {(value: bigint) => number} */
const low = (value) => Number(value & 0xffffffffn);

// 3. The rendezvous table's candidates

/** @type {(score: number) => number} */
function log(score) {
  let [m, e] = [(0xffffffff - score + 0.5) / 2 ** 32, 0];
  for (; m < 0.5; m *= 2) e++;
  const z = (1 - m) / (1 + m);
  const s = z * z;
  const series = 2 + s * (2 / 3 + s * (2 / 5 + s * (2 / 7 + s * (2 / 9))));
  return e * 0.6931471805599453 + z * series;
}

/** @type {(weight: number) => number} */
const pace = (weight) => 1 / (weight * Number(1n << 100n));

/** A key's place is its slot. */
class Table {
  /**
   * @param {WeightedNode[]} nodes
   * @param {number} bits
   */
  constructor(nodes, bits) {
    const [first, second] = [0, 1].map((index) => nodes.map(({ name }) => mix(word(hash(name), index))));
    this.spare = 32 - bits;
    this.half = Math.ceil(bits / 2);
    this.k0 = Int32Array.from(first, low);
    this.k1 = Int32Array.from(first, high);
    this.k2 = Int32Array.from(second, low);
    this.paces = nodes.map(({ weight }) => pace(weight));
  }

  /** @type {(key: Key) => number} */
  place(key) {
    return high(hash(key)) >>> this.spare;
  }

  /** @type {(x: number) => number} */
  fold(x) {
    return (x ^ (x >>> this.half)) & (-1 << this.spare);
  }

  /** @type {(node: number, slot: number) => number} */
  score(node, slot) {
    const x = Math.imul((slot << this.spare) ^ this.k0[node], 0x21f0aaad);
    const y = Math.imul(this.fold(x) ^ this.k1[node], 0x735a2d97);
    return (Math.imul(this.fold(y), 0x9e3779b1) + this.k2[node]) >>> 0;
  }

  /** @type {(slot: number) => Generator<number>} */
  *candidates(slot) {
    const times = this.paces.map((nodePace, node) => log(this.score(node, slot)) * nodePace);
    // Few lookups need more than the first few, so each of those is found by a scan, and only the rest are sorted.
    for (let found = 0; found < Math.min(8, times.length); found++) {
      let first = 0;
      for (let node = 1; node < times.length; node++) if (times[node] < times[first]) first = node;
      times[first] = Infinity;
      yield first;
    }
    yield* [...times.keys()].filter((node) => times[node] < Infinity).sort((a, b) => times[a] - times[b] || a - b);
  }
}

// 4. The ring's candidates

/** @type {(weight: number, vnodes: number) => number} */
const pointCount = (weight, vnodes) => Math.max(1, Math.round(weight * vnodes));

/** A key's place is the index of its first point. */
class Ring {
  /**
   * @param {WeightedNode[]} nodes
   * @param {number} vnodes
   */
  constructor(nodes, vnodes) {
    const counts = nodes.map(({ weight }) => pointCount(weight, vnodes));
    const total = counts.reduce((sum, count) => sum + count, 0);
    check(total <= MOST_POINTS, `${total} points are past the limit of ${MOST_POINTS}`);
    // A point has its position over its node's rank.
    const points = new BigUint64Array(total);
    let filled = 0;
    nodes.forEach(({ name }, node) => {
      const seed = hash(name);
      for (let index = 0; index < counts[node]; index++) points[filled++] = ((word(seed, index) >> 32n) << 32n) | BigInt(node);
    });
    points.sort();
    this.positions = Uint32Array.from(points, high);
    this.owners = Uint32Array.from(points, low);
    this.nodeCount = nodes.length;
  }

  /** @type {(key: Key) => number} */
  place(key) {
    const position = high(hash(key));
    let [start, end] = [0, this.positions.length];
    while (start < end) {
      const middle = (start + end) >>> 1;
      if (this.positions[middle] < position) start = middle + 1;
      else end = middle;
    }
    return start;
  }

  /** @type {(start: number) => Generator<number>} */
  *candidates(start) {
    const seen = new Set();
    for (let index = start; seen.size < this.nodeCount; index++) {
      const node = this.owners[index % this.owners.length];
      if (seen.has(node)) continue;
      seen.add(node);
      yield node;
    }
  }
}

// 5. Zones, the owner and the replicas

/**
 * @param {Iterable<number>} nodes
 * @param {string[]} zoneOf
 * @param {number} zoneCount The number of zones among these nodes, so that it can stop looking for new ones.
 * @returns {Generator<number>}
 */
function* spread(nodes, zoneOf, zoneCount) {
  const seen = new Set();
  /** @type {number[]} */
  const rest = [];
  for (const node of nodes) {
    if (seen.has(zoneOf[node])) rest.push(node);
    else yield node;
    seen.add(zoneOf[node]);
    if (seen.size === zoneCount) yield* rest.splice(0);
  }
}

/**
 * One set of nodes that are down, with the answers found under it. A mark replaces it whole.
 * @typedef {{down: Set<string>, nodeCount: number, zoneCount: number, answers: Map<number, string[]>}} Health
 */

/** A scheme on some nodes. Bad input throws an `Error` that names it. */
export class Placement {
  /**
   * The epoch, if it came from a snapshot.
   * @type {number | null}
   */
  epoch = null;

  /**
   * During a migration, the placement before it, where a key's data may still be.
   * @type {Placement | null}
   */
  previous = null;

  #members;
  #structure;
  #names;
  #zoneOf;
  #allUp;
  #health;
  /**
   * The nodes of `previous` that marks apply to: all but those whose names are now at other addresses.
   * @type {Set<string>}
   */
  #shared = new Set();

  /**
   * @param {string} scheme Such as `rendezvous-table:slots=524288`.
   * @param {Iterable<Node | string>} nodes
   */
  constructor(scheme, nodes) {
    check(typeof nodes !== "string", "the nodes are one text; give a list");
    const members = Array.from(nodes, checkedNode).sort(byName);
    members.forEach(({ name }, at) => check(name !== members[at + 1]?.name, `the name ${quoted(name)} is given twice`));
    const serving = members.filter(({ weight }) => weight > 0);
    check(serving.length || !members.length, "every weight is 0");
    this.#members = new Set(members.map(({ name }) => name));
    this.#structure = structureOf(scheme, serving);
    this.#names = serving.map(({ name }) => name);
    this.#zoneOf = serving.map(({ region, zone }) => quoted([region, zone]));
    this.#allUp = this.#healthOf(new Set());
    this.#health = this.#healthOf(new Set(members.filter(({ down }) => down).map(({ name }) => name)));
  }

  /**
   * The name of a key's node, or null if no node is up.
   * @param {Key} key
   * @returns {string | null}
   */
  owner(key) {
    const place = this.#structure.place(key);
    const known = this.#allUp.answers.get(place)?.[0];
    return known !== undefined && !this.#health.down.has(known) ? known : (this.#first(place, 1)[0] ?? null);
  }

  /**
   * The names of `count` nodes that are up, the owner first. There are fewer if the nodes run out.
   * @param {Key} key
   * @param {number} count
   * @returns {string[]}
   */
  replicas(key, count) {
    if (!Number.isInteger(count) || count < 0) throw new Error(`the count is ${count}, and must be a whole number`);
    return this.#first(this.#structure.place(key), count);
  }

  // 6. Nodes that are down

  /**
   * Sends these nodes' keys to others, on both sides of a migration.
   * @param {...string} names
   * @returns {void}
   */
  markDown(...names) {
    this.#mark(names, true);
  }

  /**
   * Gives these nodes their keys back.
   * @param {...string} names
   * @returns {void}
   */
  markUp(...names) {
    this.#mark(names, false);
  }

  /** @type {(names: string[], isDown: boolean) => void} */
  #mark(names, isDown) {
    for (const name of names) check(this.#members.has(name) || this.#shared.has(name), `no node is called ${quoted(name)}`);
    const down = new Set(this.#health.down);
    for (const name of names) down[isDown ? "add" : "delete"](name);
    if (down.size !== this.#health.down.size) this.#health = this.#healthOf(down);
    if (this.previous) this.previous.#mark(names.filter((name) => this.#shared.has(name)), isDown);
  }

  /** @type {(down: Set<string>) => Health} */
  #healthOf(down) {
    const up = this.#zoneOf.filter((_, node) => !down.has(this.#names[node]));
    return { down, nodeCount: up.length, zoneCount: new Set(up).size, answers: new Map() };
  }

  /**
   * The start of a place's order. A slot is settled when it is first asked for, and then kept.
   * @type {(place: number, count: number) => string[]}
   */
  #first(place, count) {
    const healthy = this.#kept(this.#allUp, place, count);
    return healthy.some((name) => this.#health.down.has(name)) ? this.#kept(this.#health, place, count) : healthy;
  }

  /** @type {(health: Health, place: number, count: number) => string[]} */
  #kept(health, place, count) {
    let known = health.answers.get(place) ?? [];
    if (known.length < Math.min(count, health.nodeCount)) {
      known = [];
      for (const node of this.#order(health, place)) if (known.push(this.#names[node]) === count) break;
      // A Map holds at most 2^24 entries, and a table may have more slots.
      if (health.answers.size < 2 ** 24) health.answers.set(place, known);
    }
    return known.slice(0, count);
  }

  /** @type {(health: Health, place: number) => Generator<number>} */
  *#order({ down, zoneCount }, place) {
    const healthy = spread(this.#structure.candidates(place), this.#zoneOf, this.#allUp.zoneCount);
    if (!down.size) return yield* healthy;
    /** @type {(node: number) => boolean} */
    const isUp = (node) => !down.has(this.#names[node]);
    const [owner] = filter(healthy, isUp);
    yield owner;
    yield* filter(spread(filter(this.#structure.candidates(place), isUp), this.#zoneOf, zoneCount), (node) => node !== owner);
  }

  // 7. Snapshots

  /**
   * Reads what `ringlab snapshot` wrote, and checks its fingerprint.
   * @param {string | Uint8Array} text
   * @returns {Placement}
   */
  static fromSnapshot(text) {
    /** @type {Snapshot} */
    const file = JSON.parse(typeof text === "string" ? text : new TextDecoder("utf-8", { fatal: true }).decode(text));
    const placement = readSide(file);
    if (file.previous) {
      check(file.version >= 3, "the snapshot has a migration, which takes version 3");
      check(!file.previous.previous, "the snapshot has a migration within a migration");
      placement.previous = readSide(file.previous);
      const addresses = new Map(file.members.map(({ name, address }) => [name, address ?? null]));
      const shared = file.previous.members.filter(({ name, address }) => !addresses.has(name) || addresses.get(name) === (address ?? null));
      placement.#shared = new Set(shared.map(({ name }) => name));
      for (const isDown of [true, false]) {
        placement.#mark(file.members.filter(({ down }) => Boolean(down) === isDown).map(({ name }) => name), isDown);
      }
    }
    return placement;
  }
}

/** @type {(nodes: Iterable<number>, keeps: (node: number) => boolean) => Generator<number>} */
function* filter(nodes, keeps) {
  for (const node of nodes) if (keeps(node)) yield node;
}

/** @typedef {WeightedNode & {address?: string, id?: number, tokens?: string[], slots?: string[]}} Member */
/**
 * @typedef {{format: string, version: number, epoch: number, fingerprint?: string, scheme: string,
 *   options: Record<string, string>, members: Member[], previous?: Snapshot}} Snapshot
 */

// The type of each field. One that ends in `?` may be missing or null.
const FIELDS = { format: "string", version: "number", epoch: "number", fingerprint: "string?", scheme: "string", options: "object", members: "array", previous: "object?" };
const MEMBER_FIELDS = { name: "string", weight: "number", down: "boolean?", zone: "string?", region: "string?", address: "string?", id: "number?", tokens: "array?", slots: "array?" };

/** @type {(value: unknown) => string} */
const typeOf = (value) => (value === null || value === undefined ? "missing" : Array.isArray(value) ? "array" : typeof value);

/** @type {(value: Record<string, unknown>, what: string, types: Record<string, string>) => void} */
function checkFields(value, what, types) {
  check(typeOf(value) === "object", `${what} is no JSON object`);
  for (const field of [...Object.keys(types), ...Object.keys(value)]) {
    check(Object.hasOwn(types, field), `${what} has the unknown field ${quoted(field)}`);
    check(types[field].replace("?", " missing").split(" ").includes(typeOf(value[field])), `${what} has no valid ${quoted(field)}`);
  }
}

/** @type {(file: Snapshot) => Placement} */
function readSide(file) {
  check(file?.format === "ringlab-snapshot", "this is no ringlab-snapshot");
  check([1, 2, 3].includes(file.version), `unknown version ${quoted(file.version)}; this port reads 1 to 3`);
  // Another scheme may have fields of its own, so it is refused by name first.
  structureOf(String(file.scheme), []);
  checkFields(file, "the snapshot", FIELDS);
  for (const member of file.members) checkFields(member, "a member", MEMBER_FIELDS);
  const options = Object.entries(file.options).map((pair) => pair.join("="));
  const placement = new Placement(`${file.scheme}:${options.join(",")}`, file.members);
  placement.epoch = file.epoch;
  const isSound = typeOf(file.fingerprint) === "missing" || file.fingerprint === fingerprint(file.members, placement);
  check(isSound, "the snapshot's fingerprint does not match, so it was edited or damaged");
  return placement;
}

/** @type {(members: Member[], placement: Placement) => string} */
function fingerprint(members, placement) {
  const bytes = Buffer.alloc(16);
  const texts = members.toSorted(byName).flatMap(({ name, weight, down, id, tokens, slots, zone, region, address }) => {
    bytes.writeDoubleBE(weight);
    return [name, `${bytes.toString("hex", 0, 8)} ${Boolean(down)} ${id ?? -1}`, tokens?.join(" "), slots?.join(" "), zone, region, address];
  });
  for (let i = 0; i < 1024; i++) {
    bytes.writeBigUInt64LE(word(0n, 2 * i));
    bytes.writeBigUInt64LE(word(0n, 2 * i + 1), 8);
    texts.push(placement.owner(bytes));
  }
  const series = Buffer.concat(texts.flatMap((text) => [Buffer.from(text ?? ""), Buffer.of(0xff)]));
  return hash(series).toString(16).padStart(16, "0");
}

/** The steps, for the test vectors. They are no part of the interface. */
export const _steps = { hash, word, log, pace, pointCount, Table };
