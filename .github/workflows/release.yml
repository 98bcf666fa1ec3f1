# Builds the bundle for each system. A tag such as v0.1.0 also drafts a release that holds them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # Windows and macOS have no copy of the GPL and the other texts that wheels only refer to.
  licences:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/upload-artifact@v4
        with:
          name: common-licenses
          path: /usr/share/common-licenses

  bundle:
    needs: licences
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle runs on no system older than the one that built it.
        system: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v4
        with:
          name: common-licenses
          path: build/common-licenses
      - name: Install system packages
        if: runner.os == 'Linux'
        working-directory: installer
        run: |
          sudo apt-get update
          python -c "import system_packages as s; print(*s.missing(testing=True))" |
            xargs sudo apt-get install -y xvfb openbox xdotool
      - name: Install Inno Setup
        if: runner.os == 'Windows'
        run: choco install innosetup --yes --no-progress
      - run: python installer/launch.py --bundle
      - name: Start the bundle
        run: dist/dolphin-workbench/workbench --help
      - name: Prove the bundle
        if: runner.os == 'Linux'
        run: python installer/launch.py --test -n 0 tests/installer/prove_bundle.py
      - uses: actions/upload-artifact@v4
        with:
          name: bundle-${{ matrix.system }}
          path: dist/dolphin-workbench-*
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: bundle
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: bundle-*
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes dolphin-workbench-*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
