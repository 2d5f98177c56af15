"""The stand-alone program: `pyinstaller --noconfirm build.spec` makes dist/matchup/, and on macOS Matchup.app."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib import metadata
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE
from PyInstaller.config import CONF
from PyInstaller.depend.bindepend import get_imports, resolve_library_path
from PyInstaller.utils.hooks import copy_metadata

Entry = tuple[str, str, str]  # place in the bundle, source, kind

ROOT = Path(CONF["specpath"])
sys.path.insert(0, str(ROOT))

from solver import __version__  # noqa: E402
from solver.jit.folders import PROCESSORS, SHIPPED, kernel_sources, settings_for  # noqa: E402

WORK = Path(CONF["workpath"])
PACKAGING = ROOT / "resources" / "packaging"
ICON = str(ROOT / "resources" / "icon.png")  # PyInstaller has Pillow make the .ico and the .icns
LINUX, MACOS = sys.platform == "linux", sys.platform == "darwin"

EXCLUDED_MODULES = [
    # The study extra, and the tools of development.
    *("dask", "distributed", "matplotlib", "pymoo", "hypothesis", "mypy", "pytest", "_pytest", "setuptools"),
    # What our libraries would use if it were there, for things that Matchup never asks of them.
    *("PIL", "jinja2", "markdown_it", "psutil", "pygments", "tornado", "yaml"),
    *("scipy.cluster", "scipy.signal"),
    *(f"sklearn.{name}" for name in ("cluster", "decomposition", "isotonic", "manifold", "neighbors", "tree")),
    *("_hashlib", "_ssl", "ssl", "curses", "readline", "sqlite3", "tkinter", "pydoc_data"),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool"),
    *(f"PySide6.Qt{name}" for name in ("DBus", "Network", "Qml", "Quick", "Test", "UiTools")),
]
UNUSED_FILES = re.compile(
    r"""PySide6/(Qt/)?translations/                          # Matchup speaks English
      | PySide6/(Qt/)?plugins/(egldeviceintegrations|generic|networkinformation|tls|xcbglintegrations)/
      | PySide6/(Qt/)?plugins/wayland-graphics               # nothing is drawn with OpenGL
      | PySide6/.*/wayland-shell-integration/lib(ivi|qt)-    # for cars and appliances
      | PySide6/opengl32sw
      | PySide6/.*/(lib)?q(direct2d|eglfs|gtk3|linuxfb|minimal|tvirtualkeyboard|vkkhrdisplay|vnc)
      | PySide6/.*/imageformats/(lib)?q(?!svg|ico|jpeg)
      | qtawesome/fonts/(?!materialdesignicons6)
      | sklearn/(cluster|datasets|decomposition|manifold|neighbors|tree)/ | sklearn/.*\.(pyx|pxd|pxi|tp|h|cpp|c|build)$
      | resources/packaging/(?!linux/matchup\.)
      | .*\.dist-info/(RECORD|sboms/)
    """,
    re.VERBOSE,
)
#: PyInstaller leaves these to the system for the sake of its graphics driver. Qt links to them, but Matchup
#: never loads a driver, and with them it also runs on a server that has no desktop.
LINUX_LIBRARIES = ["libEGL.so.1", "libGL.so.1", "libGLX.so.0", "libGLdispatch.so.0", "libxcb.so.1"]
LINUX_FONTS = ["DejaVuSans.ttf", "DejaVuSans-Bold.ttf"]


def module_name(path: Path) -> str:
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def linux_files() -> tuple[list[Entry], list[Entry]]:
    libraries = {name: resolve_library_path(name) for name in LINUX_LIBRARIES}
    fonts = {name: next(Path("/usr/share/fonts").rglob(name), None) for name in LINUX_FONTS}
    if missing := [name for name, path in (libraries | fonts).items() if not path]:
        sys.exit(f"This system lacks {', '.join(missing)}. docs/building.md says what a build needs.")
    fonts["fonts.conf"] = PACKAGING / "linux" / "fonts.conf"
    return (
        [(name, path, "BINARY") for name, path in libraries.items()],
        [(f"fonts/{name}", str(path), "DATA") for name, path in fonts.items()],
    )


def without_unused(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if not UNUSED_FILES.match(Path(entry[0]).as_posix())]


def without_orphans(binaries: list[Entry]) -> list[Entry]:
    """Drop the libraries that only a dropped plug-in linked to: GTK and Qt Quick, for instance."""

    def only_linked(place: str) -> bool:
        name = Path(place).name
        return name.startswith(("Qt6", "libQt6")) or (LINUX and place == name and re.match("lib(?!python)", name))

    waiting = {Path(entry[0]).name.lower(): entry for entry in binaries if only_linked(entry[0])}
    kept = [entry for entry in binaries if not only_linked(entry[0])]
    for place, source, _ in kept:  # grows as it goes
        for name, path in get_imports(source):
            if entry := waiting.pop(Path(name).name.lower(), None):
                kept.append(entry)
            elif LINUX and not path and place.endswith("libqxcb.so"):
                sys.exit(f"This system lacks {name}, so the program could not show a window. Start ./run once.")
    return kept


def without_dangling(entries: list[Entry], files: list[Entry]) -> list[Entry]:
    places = {Path(place) for place, _, kind in files if kind != "SYMLINK"}
    return [e for e in entries if e[2] != "SYMLINK" or Path(e[0]).parent / e[1] in places]


def stripped(entry: Entry) -> Entry:
    """Without debugging symbols. Wheels' vendored libraries, and what links to them, do not survive `strip`."""
    place, source, kind = entry
    if not (place.startswith(("libpython", "llvmlite/", "numba/")) or "lib-dynload/" in place):
        return entry
    copy = WORK / "stripped" / place
    copy.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(["strip", "--strip-unneeded", "-o", copy, source], check=True)
    return place, str(copy), kind


def python_notices(sources: set[Path]) -> dict[str, list[tuple[str, Path]]]:
    """The notices of Python, and of every package with a file among `sources`."""
    folders = (sysconfig.get_path("stdlib"), sys.base_prefix)
    own = [(path.name, path) for folder in folders for path in Path(folder).glob("LICENSE*")]
    notices = {f"Python-{sys.version.split()[0]}": own}
    for package in metadata.distributions():
        files = {file: Path(package.locate_file(file)) for file in package.files or ()}
        if not sources.isdisjoint(files.values()):
            # Qt's wheels have no licence text, but an SPDX list of what is inside them. METADATA names the licence.
            notice = re.compile(r"(?i)\.dist-info/(.*(licen[cs]e|copying|notice|authors).*|metadata|.*\.spdx)$")
            notices[f"{package.name}-{package.version}"] = [
                (found[1], path) for file, path in files.items() if (found := notice.search(file.as_posix()))
            ]
    return notices


def debian_notices(sources: set[Path]) -> dict[str, list[tuple[str, Path]]]:
    """The notices of the system's libraries and fonts, and the common texts that they refer to."""
    if not shutil.which("dpkg-query"):
        print("Without dpkg, the notices of the bundled system libraries must be added by hand.", file=sys.stderr)
        return {}

    def query(*arguments: str) -> list[str]:
        return subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True).stdout.splitlines()

    # dpkg knows a file under /lib or under /usr/lib, though they are one folder.
    paths = {str(path.resolve()) for path in sources if path.is_relative_to("/usr") or path.is_relative_to("/lib")}
    owners = query("--search", *paths, *(path.removeprefix("/usr") for path in paths))
    packages = {line.split(": ")[0] for line in owners if not line.startswith("diversion")}
    notices = {"common-licenses": [(path.name, path) for path in Path("/usr/share/common-licenses").iterdir()]}
    for line in query("--show", "--showformat=${Package} ${source:Upstream-Version}\n", *packages):
        name, version = line.split()
        notices[f"{name}-{version}"] = [("copyright", Path("/usr/share/doc", name, "copyright"))]
    return notices


def licence_files(entries: list[Entry]) -> list[Entry]:
    sources = {Path(source) for _, source, kind in entries if source and kind != "SYMLINK"}
    notices = python_notices(sources) | (debian_notices(sources) if LINUX else {})
    index = WORK / "bundled.txt"
    index.write_text("".join(f"{name}\n" for name in sorted(notices, key=str.lower)), "utf-8")
    return [("resources/licences/bundled.txt", str(index), "DATA")] + [
        (f"resources/licences/bundled/{owner}/{name}", str(path), "DATA")
        for owner, files in notices.items()
        for name, path in files
    ]


def compiled_kernels() -> list[Path]:
    """A folder for each processor. The builder runs them, so its own must be as good as the best."""
    shutil.rmtree(parent := WORK / "kernels", ignore_errors=True)
    script = [sys.executable, PACKAGING / "kernels.py"]
    compilers = [subprocess.Popen([*script, parent / name], env=os.environ | settings_for(name)) for name in PROCESSORS]
    if {compiler.wait() for compiler in compilers} != {0}:
        sys.exit("The kernels could not be compiled.")
    return [parent / name for name in PROCESSORS]


def check_kernels(program: Path) -> None:
    """The finished program runs all its kernels from an empty cache, and says so if it has to compile."""
    for processor in PROCESSORS:
        with tempfile.TemporaryDirectory() as home:
            homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"), home)
            newcomer = os.environ | homes | settings_for(processor)
            done = subprocess.run([program, "compile"], env=newcomer, input="", capture_output=True, text=True)
            compiled = any(Path(home).rglob("*.kernel"))
        if done.returncode or compiled or "Compiling" in done.stderr:
            sys.exit(f"{program} does not run on the kernels that it ships for {processor}:\n{done.stderr}")


algorithms = [
    module_name(path) for path in sorted((ROOT / "solver" / "paper").rglob("*.py")) if "study" not in path.parts
]
analysis = Analysis(
    [str(ROOT / "main.py")],
    datas=[
        *((str(ROOT / name), name) for name in ("resources", "docs")),
        *((str(folder), SHIPPED.name) for folder in compiled_kernels()),
        *(entry for name in ("moocore", "numba", "numpy") for entry in copy_metadata(name)),  # for their versions
    ],
    # The algorithms and the intrinsics are imported by name, and moocore's compiled part imports cffi's.
    # tzdata stands in where the system has no time zones.
    hiddenimports=[*algorithms, "solver.jit.intrinsics", "_cffi_backend", "tzdata"],
    excludes=EXCLUDED_MODULES,
    runtime_hooks=[str(PACKAGING / "linux" / "startup.py")] if LINUX else [],
    # Should a shipped kernel not load, these sources name the user's folder for it.
    module_collection_mode={module_name(path): "pyz+py" for path in kernel_sources()},
)
binaries, datas = without_unused(analysis.binaries), without_unused(analysis.datas)
if LINUX:
    libraries, fonts = linux_files()
    binaries, datas = binaries + libraries, datas + fonts
if not MACOS:  # there Qt is frameworks, knit together by symbolic links
    binaries = without_orphans(binaries)
    datas = without_dangling(datas, binaries + datas)
datas += licence_files([*analysis.scripts, *analysis.pure, *binaries, *datas])
if LINUX:
    binaries = [stripped(entry) for entry in binaries]

# main.py tells the two apart by the executable's name.
modules = PYZ(analysis.pure)
executables = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=None if LINUX else ICON)
    for name, console in (("matchup", True), ("matchup-gui", False))
]
folder = COLLECT(*executables, binaries, datas, name="matchup")

if MACOS:
    PLAN_TYPE = "app.matchup.plan"
    BUNDLE(
        folder,
        name="Matchup.app",
        icon=ICON,
        version=__version__,
        bundle_identifier="app.matchup.Matchup",
        info_plist={
            "CFBundleExecutable": "matchup-gui",
            "LSBackgroundOnly": False,
            "LSMinimumSystemVersion": "14.4",  # that of Qt 6.12
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Matchup plan",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": [PLAN_TYPE],
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": PLAN_TYPE,
                    "UTTypeDescription": "Matchup plan",
                    "UTTypeConformsTo": ["public.json"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["matchup"]},
                }
            ],
        },
    )
    check_kernels(Path(CONF["distpath"], "Matchup.app/Contents/MacOS/matchup"))
else:
    if LINUX:
        shutil.copy(PACKAGING / "linux" / "add-to-desktop.sh", folder.name)
    check_kernels(Path(folder.name, "matchup"))
