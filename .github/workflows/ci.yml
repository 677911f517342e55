# This workflow has not been run yet: the project has so far been built and tested on Linux alone.
name: CI

on:
  push:
    branches: [main]
  pull_request:

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: scripts/install-veripb
      # The public data is not in the repository, so the tests that need it skip.
      - run: env -u CI scripts/test
      # Those that need VeriPB must not.
      - run: .venv/bin/python -m pytest -q tests/certificate/test_veripb.py
      - run: scripts/test-wheel
      - run: scripts/lint

  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: auto
      - name: Solve the example from the wheel
        shell: bash
        run: |
          python -m pip install dist/*.whl
          pcenter solve examples/towns.csv -p 3
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist
