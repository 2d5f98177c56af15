name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-latest
    # The oldest system that Matchup supports, since a build needs a C library as new as its builder's.
    container: debian:12
    timeout-minutes: 90
    steps:
      - name: Install Python and a virtual screen
        run: |
          apt-get update
          apt-get install --yes --no-install-recommends ca-certificates git python3 libpython3.11 binutils xvfb xdotool
      - uses: actions/checkout@v5
      # With CI set, the tests insist on public data sets that lie beside the checkout, not in it.
      - name: Test and lint
        run: env -u CI bash .ci/run
      - name: Build
        run: |
          ./run package
          tar -C dist -czf dist/matchup-linux.tar.gz matchup
      - name: Install, try and remove
        run: |
          dpkg --install dist/matchup_*.deb
          .venv/bin/python benchmarks/frozen.py /opt/matchup
          dpkg --remove matchup
          test ! -e /opt/matchup
      - name: Try the lowest declared versions
        run: |
          python3 -m venv /tmp/uv && /tmp/uv/bin/pip install uv
          PATH=/tmp/uv/bin:$PATH .venv/bin/python benchmarks/lowest.py
      - uses: actions/upload-artifact@v7
        with:
          name: matchup-linux
          path: |
            dist/*.deb
            dist/*.tar.gz
          if-no-files-found: error

  desktop:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.name }}-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          # Qt's offscreen platform has no fonts on Windows.
          - { name: windows, qt: windows, package: "*-setup.exe" }
          - { name: macos, qt: offscreen, package: "*.dmg" }
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - name: Test
        env:
          QT_QPA_PLATFORM: ${{ matrix.qt }}
        run: env -u CI python run test
      - name: Build
        run: python run package
      - name: Install and try
        run: |
          if [ "$RUNNER_OS" = Windows ]; then
            env MSYS_NO_PATHCONV=1 dist/matchup-*-setup.exe /S
            matchup=$LOCALAPPDATA/Programs/Matchup/matchup
            python=.venv/Scripts/python window=$matchup-gui.exe
          else
            hdiutil attach -readonly -mountpoint "$RUNNER_TEMP/image" dist/matchup-*.dmg
            matchup=$RUNNER_TEMP/image/Matchup.app/Contents/MacOS/matchup
            python=.venv/bin/python window=$matchup-gui
          fi
          "$matchup" solve resources/examples/small-shop.matchup --seconds 2 -o solved.matchup
          "$matchup" export solved.matchup -o solved.pdf
          "$python" resources/packaging/open_window.py "$window"
      - uses: actions/upload-artifact@v7
        with:
          name: matchup-${{ matrix.name }}
          path: dist/${{ matrix.package }}
          if-no-files-found: error
