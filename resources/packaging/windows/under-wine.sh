#!/usr/bin/env bash
# Builds dist/windows/matchup and its installer on Linux. Needs Wine 10, NSIS, micromamba and uv.
set -euo pipefail
cd "$(dirname "$0")/../../.."
python=$PWD/build/winpy

# Wine's own C runtime lacks functions that NumPy calls.
export WINEPREFIX=${WINEPREFIX:-$PWD/build/wine} WINEDLLOVERRIDES=ucrtbase=n,b WINEDEBUG=-all
mkdir -p build
[ -d "$WINEPREFIX" ] || { wineboot --init && wine winecfg -v win10; }
[ -d "$python" ] || micromamba create --yes --prefix "$python" --platform win-64 --channel conda-forge python=3.11
cp --remove-destination "$python/ucrtbase.dll" "$WINEPREFIX/drive_c/windows/system32/"

# Later versions of Qt need parts of Windows that Wine lacks.
sed -nE 's/ \\$//; s/^(pyside6-essentials|shiboken6)==.*/\1==6.8.3/; /^[a-z]/p' requirements.lock >build/wine.txt
uv pip install --quiet --python-platform x86_64-pc-windows-msvc --python-version 3.11 --only-binary :all: --no-deps \
    --target "$python/Lib/site-packages" --requirement build/wine.txt

# Under Wine, Python starts only if its streams are pipes.
echo | WINEPATH=$(winepath --windows "$python/Library/bin") wine "$python/python.exe" -m PyInstaller \
    --noconfirm --distpath dist/windows --workpath build/windows build.spec 2>&1 | cat
./run package dist/windows/matchup
