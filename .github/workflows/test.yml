name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  native:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, ubuntu-24.04-arm, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - run: rustup update --no-self-update stable
      - run: cargo run --release --locked -- run examples/hello.cw
      - run: cargo test --release --locked

  build-for-macos:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - run: rustup update --no-self-update stable && rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - run: cargo build --release --locked
      - run: .ci/macos build target/release/esolc built
      - run: tar -cf built.tar built
      - uses: actions/upload-artifact@v7
        with:
          name: built-for-macos
          path: built.tar

  run-on-macos:
    needs: build-for-macos
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: macos-latest, cpu: aarch64 }
          - { system: macos-15-intel, cpu: x86_64 }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with:
          name: built-for-macos
      - run: tar -xf built.tar && codesign --verify --strict built/${{ matrix.cpu }}/*.macho
      - run: .ci/macos run built/${{ matrix.cpu }}

  every-target:
    runs-on: ubuntu-latest
    container: rust:bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - run: .ci/run
