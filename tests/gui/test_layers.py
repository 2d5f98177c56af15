"""What the import contracts cannot say."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_the_state_loads_no_widgets():
    modules = ", ".join(f"gui.state.{path.stem}" for path in (ROOT / "gui" / "state").glob("[!_]*.py"))
    assert "gui.state.document" in modules
    code = f"import sys, {modules}; print('PySide6.QtWidgets' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "False"


@pytest.mark.slow
def test_the_window_opens_without_the_libraries_that_take_long_to_load():
    heavy = "{'pyqtgraph', 'numba', 'scipy', 'sklearn', 'chardet'} & sys.modules.keys()"
    code = f"import sys; from gui import app; _ = app.QApplication([]), app.MainWindow().show(); print({heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"
