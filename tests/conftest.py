import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def public_data():
    """Other people's data, which lies beside the checkout and never in it."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the public data sets are not in {folder}")
    return folder


@pytest.fixture
def matchup(capsys):
    """Run a command; returns its exit code, standard output and standard error."""
    import main
    from solver import cli

    def run(*arguments):
        code = cli.run([str(argument) for argument in arguments], main._write_pdf)
        return code, *capsys.readouterr()

    return run
