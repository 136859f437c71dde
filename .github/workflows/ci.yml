name: Checks and report

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  # A newer Rust brings new lints, which are denied, so the runner's own must not be used.
  RUSTUP_TOOLCHAIN: 1.95.0

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: .ci/run
        env:
          # Ubuntu's `chromium` is a snap; the runner has Chrome.
          CHROMIUM: /usr/bin/google-chrome
      - run: scripts/packages

  # The library and its frozen checksums, on real ARM processors.
  platforms:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: cargo test --locked --package ringlab --all-features
      - run: cargo test --locked --package ringlab-harness --no-default-features --test suite frozen

  # The README's step for Windows, and then the build and the tests.
  windows:
    runs-on: windows-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install $env:RUSTUP_TOOLCHAIN --profile minimal
      - run: del .cargo\config.toml
      - run: cargo build --locked
      - run: cargo test --locked

  # The oldest Rust that the crates state, and the targets on which the library is only compiled.
  oldest:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install 1.89 --profile minimal --target x86_64-pc-windows-msvc,wasm32-unknown-unknown
      - run: cargo +1.89 check --locked --workspace
      - run: cargo +1.89 check --locked --package ringlab --target x86_64-pc-windows-msvc --target wasm32-unknown-unknown

  # The portable search and the tables under Miri, which has no AVX2. This job has not run yet.
  miri:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      RUSTUP_TOOLCHAIN: nightly
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install nightly --profile minimal --component miri,rust-src
      - run: cargo miri test --locked --package ringlab --lib -- vector::tests small_structures

  # The committed run is published as it is: a shared runner's times would be worse ones.
  # It fails until Pages is turned on: Settings, Pages, Build and deployment, Source: GitHub Actions.
  publish:
    if: github.event_name == 'push'
    needs: [checks, platforms, oldest]
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/upload-pages-artifact@v5
        with:
          path: reports
      - id: deploy
        uses: actions/deploy-pages@v5
