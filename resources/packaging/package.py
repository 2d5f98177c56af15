"""Build the stand-alone program, and the one file that installs it on this system. Both go into dist/.

Given a folder that is already built, it only packs that, beside it. Linux can pack one for Windows.
"""

import argparse
import filecmp
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

PACKAGING = Path(__file__).resolve().parent
RESOURCES, ROOT = PACKAGING.parents[:2]
VERSION = re.search(r'__version__ = "(.+)"', (ROOT / "solver" / "__init__.py").read_text("utf-8"))[1]

CONTROL = """\
Package: matchup
Version: {version}
Architecture: {architecture}
Maintainer: The Matchup project
Installed-Size: {size}
Depends: libc6 (>= {libc})
Section: misc
Priority: optional
Description: Schedules for machines that wear, can be sped up, and may break down
 A window for schedulers, matchup-gui, and a command line, matchup.
"""


def run(*command: str | Path) -> None:
    if code := subprocess.call(command):
        sys.exit(f"{Path(command[0]).name} failed with exit code {code}.")


def tool(name: str, *folders: str) -> str:
    path = os.pathsep.join([os.environ.get("PATH", ""), *folders])
    return shutil.which(name, path=path) or sys.exit(f"This system lacks {name}. See docs/building.md.")


def kilobytes(folder: Path) -> int:
    return sum(path.lstat().st_size for path in folder.rglob("*")) // 1024


def debian_package(folder: Path, work: Path, version: str) -> Path:
    """Debian's own triggers refresh the menu and the file types, so it has no scripts."""
    packer, root = tool("dpkg-deb"), work / "root"
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    shutil.copytree(folder, root / "opt/matchup", symlinks=True, ignore=shutil.ignore_patterns("add-to-desktop.sh"))
    console, window = root / "opt/matchup/matchup", root / "opt/matchup/matchup-gui"
    if filecmp.cmp(console, window, shallow=False):  # each holds all the Python code, and they differ only in name
        window.unlink()
        window.hardlink_to(console)
    copies = {
        "usr/share/applications/matchup.desktop": PACKAGING / "linux/matchup.desktop",
        "usr/share/mime/packages/matchup.xml": PACKAGING / "linux/matchup.xml",
        "usr/share/icons/hicolor/scalable/apps/matchup.svg": RESOURCES / "icon.svg",
        "usr/share/doc/matchup/copyright": RESOURCES / "licences/README.txt",
    }
    links = {
        "usr/bin/matchup": "/opt/matchup/matchup",
        "usr/bin/matchup-gui": "/opt/matchup/matchup-gui",
        "usr/share/doc/matchup/licences": "/opt/matchup/_internal/resources/licences",
    }
    for place in (*copies, *links, "DEBIAN/control"):
        (root / place).parent.mkdir(parents=True, exist_ok=True)
    for place, source in copies.items():
        shutil.copyfile(source, root / place)
    for place, target in links.items():
        (root / place).symlink_to(target)
    libc = platform.libc_ver()[1]  # the bundled system libraries need the builder's
    control = CONTROL.format(version=version, architecture=architecture, size=kilobytes(root), libc=libc)
    (root / "DEBIAN/control").write_text(control, "utf-8")
    run("chmod", "-R", "u=rwX,go=rX", root)
    package = folder.with_name(f"matchup_{version}_{architecture}.deb")
    run(packer, "--root-owner-group", "-Zxz", "--build", root, package)
    return package


def windows_installer(folder: Path, work: Path, version: str) -> Path:
    packer, package = tool("makensis", r"C:\Program Files (x86)\NSIS"), folder.with_name(f"matchup-{version}-setup.exe")
    with (work / "removals.nsh").open("w", encoding="utf-8") as removals:
        for path in sorted(folder.rglob("*"), reverse=True):  # a folder after what it holds
            place = "\\".join(path.relative_to(folder).parts).replace("$", "$$")
            print("RMDir" if path.is_dir() else "Delete", f'"$INSTDIR\\{place}"', file=removals)
    Image.open(RESOURCES / "icon.png").save(work / "icon.ico")
    values = {
        "VERSION": version,
        "FOLDER": folder,
        "REMOVALS": removals.name,
        "ICON": work / "icon.ico",
        "SIZE_KB": kilobytes(folder),
        "OUTPUT": package,
    }
    definitions = (f"-D{name}={value}" for name, value in values.items())
    run(packer, "-V2", "-WX", "-INPUTCHARSET", "UTF8", *definitions, PACKAGING / "windows" / "installer.nsi")
    return package


def disk_image(app: Path, work: Path, version: str) -> Path:
    package = app.with_name(f"matchup-{version}-{platform.machine()}.dmg")
    run("ditto", app, work / app.name)  # keeps the signature
    (work / "Applications").symlink_to("/Applications")
    run("hdiutil", "create", "-volname", "Matchup", "-srcfolder", work, "-format", "ULMO", "-ov", package)
    return package


def pack(folder: Path, version: str = VERSION) -> Path:
    if folder.suffix == ".app":
        packer = disk_image
    elif (folder / "matchup.exe").is_file():
        packer = windows_installer
    elif (folder / "matchup").is_file():
        packer = debian_package
    else:
        sys.exit(f"{folder} is not a built Matchup.")
    with tempfile.TemporaryDirectory() as work:
        return packer(folder, Path(work), version)


def build() -> Path:
    places = "--distpath", ROOT / "dist", "--workpath", ROOT / "build"
    run(sys.executable, "-m", "PyInstaller", "--noconfirm", *places, ROOT / "build.spec")
    return ROOT / "dist" / ("Matchup.app" if sys.platform == "darwin" else "matchup")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run package", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    folder = parser.parse_args().folder
    package = pack(folder.resolve() if folder else build())
    print(f"{package}: {package.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
