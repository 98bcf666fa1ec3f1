# The tests on each system, with the oldest Python and the newest, set up as a user's launcher does.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: tests-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.15"]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: requirements/test.txt
      - name: Install system packages
        if: runner.os == 'Linux'
        working-directory: installer
        run: |
          sudo apt-get update
          python -c "import system_packages as s; print(*s.missing(testing=True))" |
            xargs sudo apt-get install -y
      - name: Give Qt fonts, of which it finds none offscreen on Windows
        if: runner.os == 'Windows'
        run: echo "QT_QPA_FONTDIR=$WINDIR/Fonts" >> "$GITHUB_ENV"
      - run: python installer/launch.py --test
      - name: Static checks
        if: runner.os == 'Linux' && matrix.python == '3.11'
        run: |
          .venv/bin/ruff check
          .venv/bin/ruff format --check
          .venv/bin/mypy
          .venv/bin/lint-imports
