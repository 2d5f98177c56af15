"""Try a built folder as a user would, and report its size and start time.

    python benchmarks/frozen.py [dist/matchup] [--keep FOLDER] [--in-place] [--only commands|window]

The folder is copied to a path with spaces and accents, and runs from other working folders, with a new home
and no Python on the path. The window needs Xvfb and xdotool, and its screenshots ImageMagick. A folder that
holds matchup.exe runs under Wine 10, with Openbox. With --in-place, the folder may be any installation's bin/.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, TypeVar

import pypdfium2

T = TypeVar("T")

EXAMPLE = Path(__file__).parents[1] / "resources" / "examples" / "small-shop.matchup"
PLAN = "Fräse 3.matchup"
ALGORITHMS = ("auto", "adk-sa-nsga2", "sa-nsga2", "nsga2", "moead")
PATIENCE = 600  # seconds; a first compilation on a busy machine is slow
STARTS = 5


def check(holds: object, claim: str, evidence: object = "") -> None:
    if not holds:
        sys.exit(f"FAILED  {claim}\n{evidence}")
    print(f"ok      {claim}", flush=True)


def wait_for(find: Callable[[], T], what: str) -> T:
    began = time.monotonic()
    while not (found := find()):
        if (waited := time.monotonic() - began) > PATIENCE:
            sys.exit(f"FAILED  waited {PATIENCE} s for {what}")
        time.sleep(max(0.02, waited / 50))  # asking often would slow a long wait down
    return found


def pdf_text(path: Path) -> str:
    """Empty while the file is still being written."""
    content = path.read_bytes()
    if not content.rstrip().endswith(b"%%EOF"):
        return ""
    return "\n".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(content))


def write_plan(path: Path) -> None:
    path.write_text(json.dumps(json.loads(EXAMPLE.read_text("utf-8")) | {"search": {"seconds": 2}}), "utf-8")


def files_in(folder: Path) -> dict[Path, tuple[int, int]]:
    return {
        p: (p.stat().st_size, p.stat().st_mtime_ns) for p in folder.rglob("*") if p.is_file() and not p.is_symlink()
    }


class Program:
    """The two executables, and a user who has never run them."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self.folder, self.home = folder, scratch / "home"
        self.stand_alone = (folder / "_internal").is_dir()
        self.wine = (folder / "matchup.exe").exists()
        prefix = Path(os.environ.get("WINEPREFIX", Path.home() / ".wine"))
        self.profile = prefix / "drive_c/users" if self.wine else self.home  # logs lie below it
        self.home.mkdir()
        write_plan(self.home / PLAN)
        nothing = str(scratch / "nothing")  # with no printers, the print dialog offers a PDF file and wastes no paper
        self.environment = {"HOME": str(self.home), "PATH": nothing, "CUPS_SERVER": nothing, "LANG": "C.UTF-8"}
        if self.wine:
            self.environment = {
                **os.environ,
                "LANG": "C.UTF-8",
                "WINEDEBUG": "-all",
                "WIN_PD_OVERRIDE_LOCAL_APPDATA": "Z:" + str(self.home),  # the prefix may hold an earlier run's kernels
                "WINEDLLOVERRIDES": "ucrtbase=n,b",
            }

    def command(self, name: str) -> list[str]:
        return ["wine", str(self.folder / f"{name}.exe")] if self.wine else [str(self.folder / name)]

    def run(self, *arguments: str, folder: Path | None = None, code: int = 0) -> subprocess.CompletedProcess[str]:
        done = subprocess.run(
            [*self.command("matchup"), *arguments],
            cwd=folder or self.home,
            env=self.environment,
            input="",
            capture_output=True,
            text=True,
            errors="replace",
            timeout=PATIENCE,
        )
        if done.returncode != code or "Traceback" in done.stderr:
            sys.exit(f"FAILED  matchup {' '.join(arguments)}: exit code {done.returncode}\n{done.stderr}")
        return done

    def json(self, *arguments: str) -> Any:
        return json.loads(self.run(*arguments, "--json").stdout)

    def kernels(self) -> dict[Path, tuple[int, int]]:
        return {path: stamp for path, stamp in files_in(self.home).items() if path.suffix == ".kernel"}


def try_commands(program: Program) -> None:
    home, jobs = program.home, len(json.loads(EXAMPLE.read_text("utf-8"))["jobs"])
    check(not program.kernels(), "the cache of kernels is empty at first")
    program.run("generate", "--jobs", "20", "-o", "made.matchup")
    check(len(program.json("evaluate", "made.matchup")["jobs"]) == 20, "generate and evaluate")
    for algorithm in ALGORITHMS:
        solved = program.json("solve", "made.matchup", "--algorithm", algorithm, "--evaluations", "1000")
        check(len(solved["front"][0]["sequence"]) == 20, f"solve --algorithm {algorithm}")

    elsewhere = home / "elsewhere"
    elsewhere.mkdir()
    first = program.run("solve", PLAN, "--seconds", "1")
    check(("Compiling" in first.stderr) != program.stand_alone, "only an installation without kernels compiles")
    again = program.run("solve", f"../{PLAN}", "--seconds", "1", "-o", "../solved.matchup", folder=elsewhere)
    check("Compiling" not in again.stderr, "solve from another folder has nothing to compile", again.stderr)

    for recovery in ("cheapest", "full", "none", "best"):
        broken = program.json("breakdown", "solved.matchup", "--at", "300", "--recovery", recovery)
        check(broken["repair_end"] > 300 and len(broken["jobs"]) == jobs, f"breakdown --recovery {recovery}")
    check(len(program.json("replay", "solved.matchup", "--replays", "200")["jobs"]) == jobs, "replay")
    check(program.json("promise", "solved.matchup", "--duration", "60")["options"], "promise")
    cell = shutil.copy(EXAMPLE.with_name("three-mills.matchup"), home / "cell.matchup")
    check(program.json("solve", cell.name, "--evaluations", "20000", "--most-moves", "3")["front"], "solve three mills")
    routed = shutil.copy(Path(__file__).with_name("shops") / "setters-50.json", home / "shop.matchup")
    check(program.json("solve", routed.name, "--evaluations", "20000")["front"], "solve a routed shop")
    program.run("export", "solved.matchup", "-o", "schedule.pdf")
    check(f"{jobs} jobs" in pdf_text(home / "schedule.pdf"), "export to PDF, with no display")
    for name in ("jobs.xlsx", "jobs.csv"):
        program.run("export", "solved.matchup", "--jobs", "-o", name)
        check(len(program.json("import", name)["jobs"]) == jobs, f"export and import {name}")
    (home / "log.csv").write_text("time,failed\n" + "".join(f"{40 + 37 * i % 200},1\n" for i in range(30)))
    check(program.json("fit", "log.csv", "--unit", "hours")["best"] == "weibull", "fit")
    check("Usage" in program.run("study", "--help").stdout, "study --help")
    check("absent.matchup" in program.run("solve", "absent.matchup", code=2).stderr, "a missing plan is refused")
    check("--wrong" in program.run("solve", PLAN, "--wrong", code=2).stderr, "an unknown option is refused")


@contextmanager
def running(command: list[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


class Desktop:
    def __init__(self, program: Program, display: str, pictures: Path) -> None:
        self.program, self.display, self.pictures = program, display, pictures

    def xdotool(self, *arguments: str) -> str:
        environment = {**os.environ, "DISPLAY": self.display, "LANG": "C.UTF-8"}
        return subprocess.run(["xdotool", *arguments], env=environment, capture_output=True, text=True).stdout.strip()

    def find(self, title: str) -> str:
        return self.xdotool("search", "--onlyvisible", "--name", title).split("\n")[0]

    def title(self, window: str) -> str:
        return self.xdotool("getwindowname", window)

    def press(self, window: str, keys: str) -> None:
        self.xdotool("windowfocus", "--sync", window, "sleep", "0.5", "key", keys)

    def photograph(self, name: str) -> None:
        time.sleep(8 if self.program.wine else 2)  # for drawing and animation to end
        if shutil.which("import"):
            subprocess.run(["import", "-display", self.display, "-window", "root", self.pictures / f"{name}.png"])

    @contextmanager
    def started(self, *arguments: str) -> Iterator[tuple[str, float]]:
        """The window, and how many seconds it took to show."""
        began, program = time.perf_counter(), self.program
        environment = {**program.environment, "DISPLAY": self.display}
        # Under Wine, Python starts only if its streams are pipes.
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE if program.wine else None)
        command = [*program.command("matchup-gui"), *arguments]
        with running(command, cwd=program.home, env=environment, **streams) as process:
            wait_for(lambda: process.poll() is not None or self.find("Matchup"), "the window")
            if process.poll() is not None:
                sys.exit(f"FAILED  matchup-gui ended with code {process.returncode}")
            yield self.find("Matchup"), time.perf_counter() - began
        wait_for(lambda: not self.find("Matchup"), "the window to go")

    def optimise_and_save(self, window: str) -> None:
        wait_for(lambda: "Mill 3" in self.title(window), "the plan to open")
        self.photograph("opened")
        self.press(window, "F5")
        wait_for(lambda: "*" in self.title(window), "the search to end")
        self.press(window, "ctrl+s")
        wait_for(lambda: "*" not in self.title(window), "the plan to be saved")


@contextmanager
def desktop_for(program: Program, pictures: Path) -> Iterator[Desktop]:
    if program.wine:  # a session that began with no display never gets one
        subprocess.run(["wineserver", "--wait"], timeout=PATIENCE)
    screen = "1920x1080x24" if program.wine else "1366x768x24"  # Wine hangs on a window that fills the screen
    server = ["Xvfb", "-displayfd", "1", "-screen", "0", screen, "-nolisten", "tcp", "-noreset"]
    with running(server, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as xvfb:
        display = f":{int(xvfb.stdout.readline())}"
        manager = running(["openbox"], env={**os.environ, "DISPLAY": display}, stdout=subprocess.DEVNULL)
        with manager if program.wine else nullcontext():
            yield Desktop(program, display, pictures)


def try_window(desktop: Desktop) -> float:
    """Returns the median time of a warm start."""
    program, home = desktop.program, desktop.program.home
    before = program.kernels()
    with desktop.started(PLAN) as (window, _):
        desktop.optimise_and_save(window)
        desktop.photograph("optimised")
        check(json.loads((home / PLAN).read_text("utf-8"))["front"]["points"], "F5 finds a front, and Ctrl+S saves it")
        desktop.press(window, "ctrl+b")
        time.sleep(4)
        desktop.photograph("broken")
        earlier = set(home.rglob("*.pdf"))
        # Windows' print dialog needs a printer, which Wine lacks; Qt's own offers a PDF file.
        desktop.press(window, "ctrl+e" if program.wine else "ctrl+p")
        if not program.wine:
            desktop.press(wait_for(lambda: desktop.find("^Print Preview"), "the preview"), "ctrl+p")
        dialog = wait_for(lambda: desktop.find("Export as PDF" if program.wine else "^Print$"), "the dialog")
        desktop.photograph("printing")
        if program.wine:
            desktop.xdotool("windowfocus", "--sync", dialog, "type", "Z:" + str(home / "p.pdf").replace("/", "\\"))
        desktop.press(dialog, "Return")
        [printed] = wait_for(lambda: set(home.rglob("*.pdf")) - earlier, "the PDF")
        text = wait_for(lambda: pdf_text(printed), "the PDF's pages")
        check("adjusted schedule" in text, "Ctrl+B breaks the machine, and the adjusted schedule prints", text)

    check(before.items() <= program.kernels().items(), "the window compiles nothing a second time")
    if not program.stand_alone:
        with desktop.started():
            wait_for(lambda: list(home.rglob("kernels/*/complete")), "the background compilation")
        check("Compiling" not in program.run("compile").stderr, "an idle window compiles all the rest")

    times = []
    for _ in range(STARTS):
        with desktop.started() as (window, seconds):
            times.append(seconds)
    logs = [path.read_text("utf-8") for path in program.profile.rglob("matchup.log")]
    check(not any(logs), "the window logged no error", logs)
    return statistics.median(times)


def try_folder(folder: Path, scratch: Path, only: str | None, in_place: bool) -> Program:
    if not in_place:
        folder = shutil.copytree(folder, scratch / "Mes applications" / "Matchup été", symlinks=True)
        notices = (folder / "_internal/resources/licences/bundled.txt").read_text("utf-8").lower()
        check(all(name in notices for name in ("pyside6", "moocore", "numba")), "the licence notices are there")
        texts = "".join(path.read_text("utf-8") for path in (folder / "_internal/resources/licences").glob("*.txt"))
        wanted = "Version 2.1, February 1999", "ICU 1.8.1", "HarfBuzz is licensed", "FreeType Project", "PCRE2 LICENCE"
        check(all(words in texts for words in wanted), "so are LGPL 2.1 and those of what Qt bundles")
        check(not any(name in notices for name in ("dask", "matplotlib", "pymoo", "pytest")), "the extras are not")
    program, files, figures = Program(folder, scratch), files_in(folder), []
    if only != "window":
        try_commands(program)
        began = time.perf_counter()
        program.run("--help")
        figures.append(f"matchup --help: {time.perf_counter() - began:.2f} s")
    if only != "commands":
        with desktop_for(program, scratch) as desktop:
            seconds = try_window(desktop)
        figures.append(f"Warm start to the window, median of {STARTS}: {seconds:.2f} s")
    if program.stand_alone:
        check(not program.kernels(), "the cache of kernels is still empty", program.kernels())
    check(files_in(folder) == files, "nothing was written to the program's folder")
    if not in_place:
        figures.append(f"Size: {sum(size for size, _ in files.values()) / 1e6:.0f} MB in {len(files)} files")
        shutil.rmtree(folder.parent)
    print("", *figures, sep="\n")
    return program


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("dist/matchup"))
    parser.add_argument("--keep", type=Path, help="a new folder for the screenshots, plans and pages")
    parser.add_argument("--in-place", action="store_true", help="run the folder where it is")
    parser.add_argument("--only", choices=("commands", "window"))
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True)
    with nullcontext(options.keep) if options.keep else tempfile.TemporaryDirectory() as scratch:
        try_folder(options.folder.resolve(), Path(scratch).resolve(), options.only, options.in_place)


if __name__ == "__main__":
    main()
