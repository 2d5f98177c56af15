name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Ubuntu on offer, since a build needs a C library as new as its builder's.
          - { name: linux, os: ubuntu-22.04, bin: .venv/bin }
          - { name: windows, os: windows-latest, bin: .venv/Scripts }
          - { name: macos, os: macos-latest, bin: .venv/bin }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock

      - name: Install Qt's libraries and a virtual screen
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install --yes --no-install-recommends xvfb xdotool imagemagick fonts-dejavu-core \
            libegl1 libgl1 libcups2 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon0 libxkbcommon-x11-0 \
            libx11-xcb1 libxcb-{cursor0,icccm4,image0,keysyms1,randr0,render-util0,shape0,xfixes0,xkb1}

      # With CI set, the tests insist on public data sets that lie beside the checkout, not in it.
      - name: Test and lint
        if: runner.os == 'Linux'
        run: env -u CI bash .ci/run
      - name: Test
        if: runner.os != 'Linux'
        env:
          # Qt's offscreen platform has no fonts on Windows.
          QT_QPA_PLATFORM: ${{ runner.os == 'Windows' && 'windows' || 'offscreen' }}
        run: env -u CI python run test

      - name: Build
        run: ${{ matrix.bin }}/python -m PyInstaller --noconfirm build.spec
      - name: Try the commands and the window
        if: runner.os == 'Linux'
        run: .venv/bin/python benchmarks/frozen.py dist/matchup
      - name: Try the commands
        if: runner.os != 'Linux'
        run: |
          dist/matchup/matchup solve resources/examples/paper-50.matchup --seconds 2 -o solved.matchup
          dist/matchup/matchup export solved.matchup -o solved.pdf

      # An artifact's own zip would lose symbolic links and the right to execute.
      - name: Pack
        run: |
          case $RUNNER_OS in
            Linux) tar -C dist -czf matchup-linux.tar.gz matchup ;;
            Windows) (cd dist && 7z a ../matchup-windows.zip matchup) ;;
            macOS) ditto -c -k --keepParent dist/Matchup.app matchup-macos.zip ;;
          esac
      - uses: actions/upload-artifact@v4
        with:
          name: matchup-${{ matrix.name }}
          path: matchup-${{ matrix.name }}.*
          if-no-files-found: error
