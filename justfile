set positional-arguments

# List the recipes
default:
    @just --list --unsorted

# Measure everything into reports/ (under eight minutes), or only NAMES into Cargo's target folder (about one)
bench *names:
    scripts/bench "$@"

# The same up to 100,000 nodes, with criterion and Callgrind on every scheme at every size (an hour or more)
bench-full:
    scripts/bench --full

# Measure the project's own goals, or those whose names hold FILTER
goals filter="":
    cargo bench --bench goals -- "$1"

# Run `compare` twice, or take two results FILES: fail if they disagree, or `--baseline` misses a slower lookup
rerun *files:
    scripts/rerun "$@"

# Fail if an instruction count has risen by over 2% since COMMIT
guard commit="HEAD":
    scripts/guard "$1"

# List how the public items differ from those of COMMIT, and fail if one was removed or changed
interface commit="HEAD":
    scripts/interface "$1"

# Every test that needs no server and no browser
test:
    cargo test

# Explore the interleavings of the pool's and the policies' atomics
loom:
    RUSTFLAGS="--cfg loom" cargo test --package ringlab --lib --target-dir "$(scripts/target-dir)/loom" pool::tests

# Run the library's tests on emulated ARM, and check it on the oldest Rust and for macOS, Windows and wasm32
platforms:
    scripts/platforms

# Start real servers and etcd on loopback, and test against them; each proxy gets CASES random configurations
live cases="24" filter="":
    scripts/live "$1" "$2"

# Work the report in headless Chromium (needs Node.js)
browser page="reports/index.html":
    scripts/browser "$1"

# Build and run every program that the report can show, and check that each builds its scheme and meets its needs
samples page="reports/index.html":
    scripts/ports install
    python3 scripts/samples.py "$1" "$(scripts/target-dir)"

# Check that the workspace compiles with the oldest dependencies that its manifests allow
lower-bounds:
    scripts/lower-bounds

# Lint and test the Python and JavaScript ports against the vectors, the library and the laws; `just ports bench` times them
ports what="":
    scripts/ports "$1"

# Test real libraries in six languages, confirm each fault without ringlab, and write the scorecard; or test only NAMES
outsiders *names:
    scripts/outsiders "$@"

# Time `route` against awk, and each command at 10,000 and 100,000 nodes
scale:
    scripts/scale

# Install the command from Git and from its package, and build a new crate on the library
packages:
    scripts/packages

# Fuzz ring_ops, ring_scale, policies or readers on every core, and print the rates
fuzz seconds="60" target="ring_ops":
    scripts/fuzz "$1" "$2"

# Test sound rings in full under 200 seeds, and fail if any is accused
false-alarms:
    cargo test --test suite -- --ignored a_whole_test_passes_sound_rings

# Minimise what the fuzzer has found into corpora/fuzz/TARGET/minimised
fuzz-keep target:
    scripts/fuzz-keep "$1"

# Show that the fuzzer finds each planted fault within a minute
fuzz-faults:
    scripts/fuzz-faults

# The lines of the library that the kept fuzz corpus reaches (needs llvm-cov)
fuzz-coverage:
    scripts/fuzz-coverage

# Run the tests on one in EVERY of cargo-mutants' changes to the library
mutants every="100" first="0":
    scripts/mutants "$1" "$2"

# rustfmt, clippy and rustdoc, with warnings denied
lint:
    cargo fmt --all --check
    cargo fmt --manifest-path fuzz/Cargo.toml --check
    cargo clippy --workspace --all-targets -- -D warnings
    cargo clippy --workspace --bench goals -- -D warnings
    cargo clippy --package ringlab --all-targets -- -D warnings
    for feature in '' tower file dns etcd; do cargo clippy --package ringlab-service --no-default-features --features "$feature" -- -D warnings || exit; done
    cargo clippy --package ringlab-harness --no-default-features -- -D warnings
    cargo clippy --manifest-path fuzz/Cargo.toml --target-dir "$(scripts/target-dir)" -- -D warnings
    cargo fmt --manifest-path examples/own-ring/Cargo.toml --all --check
    cargo clippy --manifest-path examples/own-ring/Cargo.toml --workspace --all-targets --target-dir "$(scripts/target-dir)" -- -D warnings
    RUSTDOCFLAGS="-D warnings" cargo doc --workspace --no-deps
