#!/usr/bin/env python3
"""Prints a Rust file that uses every public item of a commit, with the types that it had there.

    scripts/interface.py COMMIT > harness/tests/released/COMMIT.rs

Run it once for each release. The file is then frozen: while it compiles, programs written against
that release do. Items that are hidden from the documentation are not public.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# Where other crates export what rustdoc finds in their private modules.
EXPORTS = {
    "Arbitrary": {"arbitrary": "arbitrary::Arbitrary", "quickcheck": "quickcheck::Arbitrary"},
    "Error": {"anyhow": "anyhow::Error", "core": "std::error::Error"},
    "Deserialize": {"serde_core": "serde::Deserialize"},
    "Serialize": {"serde_core": "serde::Serialize"},
    "Discover": {"tower": "tower::discover::Discover"},
    "BoxError": {"tower": "tower::BoxError"},
    "Service": {"tower_service": "tower::Service"},
    "Uuid": {"uuid": "uuid::Uuid"},
}
# Hidden types that stand in a public signature.
HIDDEN = {"Scheme": "ringlab_harness::contenders::Scheme"}
UNSTABLE = {"Freeze", "StructuralPartialEq", "UnsafeUnpin"}


class Writer:
    """Writes the uses of one crate's items. `paths` has each public item by its defining path."""

    def __init__(self, crate: Json, paths: dict[str, str]) -> None:
        self.index, self.known, self.paths = crate["index"], crate["paths"], paths
        root = self.item(crate["root"])
        self.public = dict(self.walk(root, root["name"]))
        for key, path in self.public.items():
            paths.setdefault(self.defined(key), path)
        self.this = ""
        # The traits that are found for one type under the same conditions go on one line.
        self.implemented: dict[str, list[str]] = {}

    def item(self, key: int) -> Json:
        return self.index[str(key)]

    def defined(self, key: int) -> str:
        return "::".join(self.known[str(key)]["path"])

    def walk(self, module: Json, prefix: str) -> Iterator[tuple[int, str]]:
        for item in map(self.item, module["inner"]["module"]["items"]):
            if "module" in item["inner"]:
                yield from self.walk(item, f"{prefix}::{item['name']}")
            elif use := item["inner"].get("use"):
                yield use["id"], f"{prefix}::{use['name']}"
            else:
                yield item["id"], f"{prefix}::{item['name']}"

    def path(self, path: Json) -> str:
        if str(path["id"]) not in self.known:
            return HIDDEN[path["path"]]
        crate, *middle, name = self.known[str(path["id"])]["path"]
        other = EXPORTS.get(name, {}).get(crate) or f"std::{''.join(middle[:1])}::{name}"
        name = self.paths.get(self.defined(path["id"]), other)
        if not path["args"]:
            return name
        if call := path["args"].get("parenthesized"):
            return f"{name}({', '.join(map(self.type, call['inputs']))}){self.output(call)}"
        angled = path["args"]["angle_bracketed"]
        parts = [arg.get("lifetime") or self.type(arg["type"]) for arg in angled["args"]]
        for constraint in angled["constraints"]:
            equal, bounds = (constraint["binding"].get(key) for key in ("equality", "constraint"))
            rest = f" = {self.type(equal['type'])}" if equal else f": {self.bounds(bounds)}"
            parts.append(constraint["name"] + rest)
        return f"{name}<{', '.join(parts)}>" if parts else name

    def bounds(self, bounds: list[Json]) -> str:
        def one(bound: Json) -> str:
            if trait := bound.get("trait_bound"):
                return "?" * (trait["modifier"] == "maybe") + self.path(trait["trait"])
            return bound["outlives"]

        return " + ".join(one(bound) for bound in bounds if "use" not in bound)

    def output(self, signature: Json) -> str:
        return f" -> {self.type(signature['output'])}" if signature["output"] else ""

    def type(self, tagged: Json) -> str:
        [(kind, it)] = tagged.items()
        match kind:
            case "primitive" | "generic":
                return self.this if it == "Self" else it
            case "resolved_path":
                return self.path(it)
            case "borrowed_ref":
                inner = self.type(it["type"])
                inner = f"({inner})" if "impl_trait" in it["type"] else inner
                return f"&{it['lifetime'] or ''} {'mut ' * it['is_mutable']}{inner}"
            case "slice":
                return f"[{self.type(it)}]"
            case "array":
                return f"[{self.type(it['type'])}; {it['len']}]"
            case "tuple":
                return f"({''.join(self.type(part) + ',' for part in it)})"
            case "impl_trait":
                return f"impl {self.bounds(it)}"
            case "dyn_trait":
                traits = [self.path(trait["trait"]) for trait in it["traits"]]
                return f"(dyn {' + '.join(traits + [it['lifetime']] * bool(it['lifetime']))})"
            case "qualified_path":
                trait = f" as {self.path(it['trait'])}" if it["trait"]["path"] else ""
                owner = self.type(it["self_type"])
                return f"<{owner}{trait}>::{it['name']}" if trait else f"{owner}::{it['name']}"
            case "function_pointer":
                inputs = ", ".join(self.type(at) for _, at in it["sig"]["inputs"])
                return f"fn({inputs}){self.output(it['sig'])}"
        raise NotImplementedError(kind)

    def generics(self, *levels: Json) -> tuple[str, str]:
        """The parameters and the where clause of nested generic items."""
        lifetimes, types, clauses = [], [], []
        for level in levels:
            for param in level["params"]:
                if constant := param["kind"].get("const"):
                    types.append(f"const {param['name']}: {self.type(constant['type'])}")
                elif not (kind := param["kind"].get("type")):
                    lifetimes.append(param["name"])
                elif not kind["is_synthetic"]:
                    types.append(f"{param['name']}: {self.bounds(kind['bounds'])}")
            for clause in level["where_predicates"]:
                bound = clause["bound_predicate"]
                clauses.append(f"{self.type(bound['type'])}: {self.bounds(bound['bounds'])}")
        where = f" where {', '.join(clauses)}" if clauses else ""
        return f"<{', '.join(lifetimes + types)}>", where

    def function(self, item: Json, callee: str, *outer: Json) -> str:
        """A function of the same signature, which calls it."""
        function = item["inner"]["function"]
        signature, (params, where) = function["sig"], self.generics(*outer, function["generics"])
        inputs = [f"p{at}: {self.type(of)}" for at, (_, of) in enumerate(signature["inputs"])]
        output = self.output(signature)
        if signature["inputs"] and signature["inputs"][0][0] == "self" and "p0: & " in inputs[0]:
            # Without `self`, the lifetime that the result borrows has to be written out.
            inputs[0], params = inputs[0].replace("& ", "&'s ", 1), params.replace("<", "<'s, ", 1)
            output = output.replace("& ", "&'s ").replace("'_", "'s")
        call = f"{callee}({', '.join(f'p{at}' for at in range(len(inputs)))})"
        call += ".await" * function["header"]["is_async"]
        const = "const " * function["header"]["is_const"] + "async " * function["header"]["is_async"]
        return f"{const}fn f{params}({', '.join(inputs)}){output}{where} {{ {call} }}"

    def block(self, block: Json, declared: Json) -> Iterator[str]:
        self.this = self.type(block["for"])
        if not block["trait"]:
            for item in map(self.item, block["items"]):
                callee = f"<{self.this}>::{item['name']}"
                if constant := item["inner"].get("assoc_const"):
                    yield f"const C: {self.type(constant['type'])} = {callee};"
                else:
                    yield self.function(item, callee, block["generics"])
        elif not (block["is_negative"] or block["blanket_impl"]):
            defined = self.defined(block["trait"]["id"])
            is_hidden = defined.startswith("ringlab") and defined not in self.paths
            if is_hidden or defined.split("::")[-1] in UNSTABLE:
                return
            if block["is_synthetic"] and "maybe" not in json.dumps(declared):
                # Of the type's own bounds, rustdoc gives an auto trait's block only `?Sized`.
                block["generics"]["params"] = declared["params"]
            trait, (params, where) = self.path(block["trait"]), self.generics(block["generics"])
            items = [self.item(key) for key in block["items"]]
            for item in (item for item in items if "assoc_type" in item["inner"]):
                equal = f"{item['name']} = {self.type(item['inner']['assoc_type']['type'])}>"
                trait = f"{trait[:-1]}, {equal}" if trait.endswith(">") else f"{trait}<{equal}"
            # In a box, since the type may be unsized.
            head = f"fn f{params}(it: Box<{self.this}>) -> Box<impl ?Sized + @>{where} {{ it }}"
            head = head.replace("<", "<'s, ", 1).replace("& ", "&'s ").replace("'_", "'s")
            self.implemented.setdefault(head, []).append(trait.replace("& ", "&'static "))

    def variant(self, path: str, item: Json, exhaustive: bool) -> tuple[str, str]:
        """A function that makes the variant, and a pattern that matches it."""
        kind, name = item["inner"]["variant"]["kind"], f"{path}::{item['name']}"
        keys = [] if kind == "plain" else kind.get("tuple") or kind["struct"]["fields"]
        fields = [self.item(key) for key in keys]
        inputs = [f"p{at['name']}: {self.type(at['inner']['struct_field'])}" for at in fields]
        made = f"{name} {{ {', '.join(at['name'] + ': p' + at['name'] for at in fields)} }}"
        return f"fn f({', '.join(inputs)}) -> {path} {{ {made} }}", f"{name} {{ .. }}" * exhaustive

    def uses(self, key: int, path: str) -> Iterator[str]:
        if str(key) not in self.index or "macro" in self.item(key)["inner"]:
            yield f"use {path};"
            return
        item = self.item(key)
        [(kind, it)] = item["inner"].items()
        exhaustive = "non_exhaustive" not in item["attrs"]
        if kind == "function":
            yield self.function(item, path)
        elif kind == "constant":
            yield f"const C: {self.type(it['type'])} = {path};"
        elif kind == "enum":
            variants = [self.variant(path, self.item(at), exhaustive) for at in it["variants"]]
            yield from (made for made, _ in variants)
            if exhaustive:
                yield f"fn f(it: {path}) {{ let ({' | '.join(at for _, at in variants)}) = it; }}"
        elif kind == "struct" and (plain := it["kind"].get("plain")):
            params, fields = self.generics(it["generics"])[0], list(map(self.item, plain["fields"]))
            for field in fields:
                of = self.type(field["inner"]["struct_field"])
                yield f"fn f{params}(it: {path}{params}) -> {of} {{ it.{field['name']} }}"
            if exhaustive and not plain["has_stripped_fields"]:
                names = ", ".join(field["name"] for field in fields)
                yield f"fn f{params}({path} {{ {names} }}: {path}{params}) {{}}"
        elif kind == "trait":
            yield from self.trait_uses(path, it)
        for block in (self.item(at)["inner"]["impl"] for at in it.get("impls", [])):
            yield from self.block(block, it["generics"])
        yield from (head.replace("@", " + ".join(of)) for head, of in self.implemented.items())
        self.implemented.clear()

    def trait_uses(self, path: str, trait: Json) -> Iterator[str]:
        self.this, required = "T", []
        this = {"params": [], "where_predicates": []}
        for item in map(self.item, trait["items"]):
            function = item["inner"]["function"]
            sized = "" if function["generics"]["where_predicates"] else " + ?Sized"
            use = self.function(item, f"{path}::{item['name']}", this)
            yield use.replace(">(", f", T: {path}{sized}>(", 1).replace("<, ", "<").replace(", ,", ",")
            if not function["has_body"]:
                inputs = [f"{name}: {self.type(of)}" for name, of in function["sig"]["inputs"]]
                head = f"fn {item['name']}{self.generics(function['generics'])[0]}({', '.join(inputs)})"
                required.append(head + self.output(function["sig"]) + " { loop {} }")
        as_object = f" const C: &dyn {path} = &T;" * trait["is_dyn_compatible"]
        yield f"struct T; impl {path} for T {{ {' '.join(required)} }}{as_object}"
        for block in (self.item(at)["inner"]["impl"] for at in trait["implementations"]):
            named = block["for"].get("resolved_path")
            if not named or self.defined(named["id"]) not in self.paths:
                yield from self.block(block, trait["generics"])


def main(commit: str) -> None:
    paths: dict[str, str] = {}
    with tempfile.TemporaryDirectory() as folder:
        target = Path(os.environ.get("CARGO_TARGET_DIR", folder))
        tree = subprocess.run(["git", "archive", commit], check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=tree, check=True)
        print(f"//! Every public item of release {commit}, from `scripts/interface.py`. Never edit it.")
        for package in ("ringlab", "ringlab-harness", "ringlab-service"):
            command = f"cargo rustdoc -q -p {package} --lib --all-features --target-dir".split()
            command += [str(target), "--", "-Zunstable-options", "--output-format=json"]
            subprocess.run(command, cwd=folder, check=True, env={**os.environ, "RUSTC_BOOTSTRAP": "1"})
            file = target / "doc" / f"{package.replace('-', '_')}.json"
            writer = Writer(json.loads(file.read_text()), paths)
            for key, path in sorted(writer.public.items(), key=lambda pair: pair[1]):
                print(f"\n// {path}")
                for use in writer.uses(key, path):
                    print(f"const _: () = {{ {use.replace('<>', '')} }};")


if __name__ == "__main__":
    main(sys.argv[1])
