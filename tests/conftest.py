import os
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path

import pytest
import time_machine
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


def pytest_addoption(parser):
    words = "leave out the slow tests, and keep three cases of each other, and one of each file in the whole window"
    parser.addoption("--quick", action="store_true", help=words)


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        groups = defaultdict(list)
        for item in items:
            if not item.get_closest_marker("slow"):
                groups[item.path, None if "desk" in item.fixturenames else item.originalname].append(item)
        kept = {item for (_, test), cases in groups.items() for item in cases[: 3 if test else 1]}
        config.hook.pytest_deselected(items=[item for item in items if item not in kept])
        items[:] = [item for item in items if item in kept]


@pytest.fixture(autouse=True, scope="session")
def before_the_plans_start():
    """Commands act on the real time, and the tests' plans start in 2027. The clock runs on from here."""
    with time_machine.travel(datetime(2026, 12, 31, 9, tzinfo=UTC).timestamp()):
        yield


@pytest.fixture(scope="session")
def public_data():
    """Other people's data, which lies beside the checkout and never in it."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the public data sets are not in {folder}")
    return folder


@pytest.fixture(autouse=True)
def one_signature_for_each_kernel():
    """The stand-alone program ships a kernel for the precompiled types. Any others would compile at a desk."""
    from solver.jit.kernel import _compiled

    before = {function: len(compiled.signatures) for function, compiled in _compiled.copy().items()}
    yield
    for function, compiled in _compiled.copy().items():
        if len(compiled.signatures) > max(1, before.get(function, 0)):
            pairs = zip(compiled.signatures[0], compiled.signatures[-1], strict=True)
            differences = "".join(f"\n  {first}\n  {last}" for first, last in pairs if first != last)
            pytest.fail(f"{function.__name__} was called with other types than before:{differences}", pytrace=False)


@pytest.fixture
def matchup(capsys):
    """Run a command; returns its exit code, standard output and standard error."""
    import main
    from solver import cli

    def run(*arguments):
        code = cli.run([str(argument) for argument in arguments], main._write_pdf)
        return code, *capsys.readouterr()

    return run
