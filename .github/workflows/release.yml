name: Release

on:
  push:
    tags: ["v[0-9]*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          - { system: ubuntu-latest, hosts: x86_64-unknown-linux-gnu }
          - { system: ubuntu-24.04-arm, hosts: aarch64-unknown-linux-gnu }
          - { system: windows-latest, hosts: x86_64-pc-windows-msvc }
          - { system: macos-latest, hosts: aarch64-apple-darwin x86_64-apple-darwin }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: grep -F "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml | grep -q '^version'
      - run: rustup update --no-self-update stable
      - run: python -m pip install wheel
      - run: ./dist ${{ matrix.hosts }}
      - name: Try the wheel
        run: |
          python -m pip install --no-index --find-links target/dist esolc
          test "$(esolc run examples/hello.cw)" = "Hello, world!"
      - name: Try every target
        run: |
          for target in $(esolc targets | cut -d ' ' -f 1); do
            esolc build examples/hello.cw --target "$target" --emit runtime -o "$RUNNER_TEMP/runtime"
          done
          for target in x86_64 aarch64 riscv64 windows x86_64-pc-windows-gnu macos x86_64-apple-darwin wasm web; do
            esolc build examples/gcd.ul --target "$target" -o "$RUNNER_TEMP/gcd"
          done
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.system }}
          path: target/dist/esolc-*

  attach:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - run: sha256sum esolc-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes esolc-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
