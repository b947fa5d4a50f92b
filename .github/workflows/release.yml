# Builds the program and its wheel on each system, and for a tag, drafts a release of them.
# This workflow has not been run yet.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A program needs at least the C library that it was built with, so this one is old.
          - { name: linux-x86_64, runner: ubuntu-22.04 }
          - { name: linux-aarch64, runner: ubuntu-22.04-arm }
          - { name: macos-aarch64, runner: macos-15 }
          - { name: macos-x86_64, runner: macos-15-intel }
          # So that it needs no Visual C++ runtime.
          - { name: windows-x86_64, runner: windows-2025, flags: -C target-feature=+crt-static }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    env:
      NAME: ${{ matrix.name }}
      RUSTFLAGS: ${{ matrix.flags }}
      RUSTUP_TOOLCHAIN: 1.95.0
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: cargo test --locked --package gaitrig-platform
      - name: Build the wheel
        run: |
          python -m pip install "maturin>=1.9,<2"
          maturin build --release --out dist
      - name: Install it, and run the bundled suite and a controller in Python
        run: |
          python -m pip install --no-index --find-links dist gaitrig
          mkdir "$RUNNER_TEMP/trial" && cd "$RUNNER_TEMP/trial"
          gaitrig run --out "$GITHUB_WORKSPACE/results"
          gaitrig init leg --language python && cd leg && gaitrig run
      - name: Pack the program
        run: |
          mkdir "gaitrig-$NAME"
          cp README.md LICENSE-* "gaitrig-$NAME"
          if [ "$RUNNER_OS" = Windows ]; then
            cp target/release/gaitrig.exe "gaitrig-$NAME"
            python -m zipfile --create "dist/gaitrig-$NAME.zip" "gaitrig-$NAME"
          else
            cp target/release/gaitrig "gaitrig-$NAME"
            tar -czf "dist/gaitrig-$NAME.tar.gz" "gaitrig-$NAME"
          fi
      - uses: actions/upload-artifact@v6
        with:
          name: dist-${{ matrix.name }}
          path: dist
      - uses: actions/upload-artifact@v6
        with:
          name: results-${{ matrix.name }}
          path: results/results.json

  same-hashes:
    needs: build
    runs-on: ubuntu-latest
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: results-*
      - name: Every system gives the same traces
        run: |
          hashes() { jq -e '.scenarios[] | {id, trace_hash, points: [.points[]?.trace_hash]}' "$1"; }
          hashes results-linux-x86_64/results.json > expected
          for file in results-*/results.json; do hashes "$file" | diff expected -; done

  draft:
    if: github.ref_type == 'tag'
    needs: same-hashes
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: dist-*
          merge-multiple: true
      - run: |
          sha256sum gaitrig* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes gaitrig* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
