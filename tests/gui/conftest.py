import pytest
from PySide6.QtCore import QLocale, QSettings


@pytest.fixture(autouse=True)
def clean_desk(qapp, tmp_path, monkeypatch):
    """Each test has its own settings and user folders, and a British locale."""
    qapp.setOrganizationName("Matchup")
    qapp.setApplicationName("Matchup")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings"))
    monkeypatch.setenv("MATCHUP_HOME", str(tmp_path / "home"))
    QLocale.setDefault(QLocale("en_GB"))
