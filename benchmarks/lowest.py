"""Install Matchup's wheel with the lowest versions that pyproject.toml allows, and do the main job with it.

    python benchmarks/lowest.py [FOLDER]

It needs uv, and what frozen.py needs. Run it with the oldest Python that Matchup supports. FOLDER keeps the
environment for a look afterwards.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from frozen import check, try_folder

ROOT = Path(__file__).resolve().parents[1]
TINY_STUDY = "--cases 1,2 --population 6 --generations 14 --auto-evaluations 0 --instances 2 --workers 1"


def lowest_versions() -> list[str]:
    """Pinned, since a resolver would quietly pass over a bound that cannot be met."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = []
    for requirement in (*project["dependencies"], *project["optional-dependencies"]["study"]):
        bound = re.match(r"(.+?)>=([\d.]+)", requirement) or sys.exit(f"{requirement} has no lower bound.")
        pins.append(f"{bound[1]}=={bound[2]}")
    return pins


def try_lowest(scratch: Path) -> None:
    environment, pins = scratch / "environment", lowest_versions()
    subprocess.run(["uv", "venv", "--quiet", "--python", sys.executable, environment], check=True)
    subprocess.run(["uv", "build", "--quiet", "--wheel", "--out-dir", scratch, ROOT], check=True)
    [wheel] = scratch.glob("matchup-*.whl")
    install = ["uv", "pip", "install", "--quiet", "--python", environment, "--only-binary", ":all:"]
    check(subprocess.call([*install, f"{wheel}[study]", *pins]) == 0, f"install {' '.join(pins)}")
    user = try_folder(environment / "bin", scratch, only=None, in_place=True)
    user.run("study", "study", *TINY_STUDY.split())
    check((user.home / "study" / "report.md").is_file(), "a tiny study on a local cluster")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(sys.argv[1] if sys.argv[1:] else temporary).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        try_lowest(folder)
