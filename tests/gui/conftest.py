import gc

import pytest
from PySide6.QtCore import QLocale, QSettings


@pytest.fixture(autouse=True, scope="module")
def collected_in_the_main_thread():
    """As in the application: a collection in a worker's thread could destroy Qt objects there."""
    gc.disable()
    yield
    gc.collect()
    gc.freeze()  # or each collection would walk the libraries again
    gc.enable()


@pytest.fixture(autouse=True)
def clean_desk(qapp, tmp_path, monkeypatch):
    """Each test has its own settings and user folders, and a British locale."""
    qapp.setOrganizationName("Matchup")
    qapp.setApplicationName("Matchup")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings"))
    monkeypatch.setenv("MATCHUP_HOME", str(tmp_path / "home"))
    QLocale.setDefault(QLocale("en_GB"))


@pytest.fixture
def desk(request, qtbot, qapp, clean_desk, tmp_path, monkeypatch):
    """The real window, with a user's hands. It must leave no thread behind."""
    from tests.gui.desk import Desk

    desk = Desk(qtbot, qapp, tmp_path, monkeypatch)
    if not request.node.get_closest_marker("slow"):  # most tests never search, and need not wait for it to be ready
        desk.workspace.analysis.worker.finished.disconnect(desk.workspace.optimiser.prepare)
    yield desk
    desk.leave()
