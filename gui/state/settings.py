"""Reading the user's settings, which may hold anything: another version, a crash or an editor wrote them."""

from typing import TypeVar

from PySide6.QtCore import QSettings

T = TypeVar("T")


def stored(key: str, default: T) -> T:
    """The value, if it is of the default's type."""
    value = _value(key)
    return value if isinstance(value, type(default)) else default


def stored_paths(key: str) -> list[str]:
    """A settings file holds a list of one as a plain text."""
    value = _value(key)
    names = value if isinstance(value, list) else [value]
    return [name for name in names if isinstance(name, str) and name and "\0" not in name]


def _value(key: str) -> object:
    try:
        return QSettings().value(key)
    except Exception:  # PySide unpickles what it does not know, which can raise anything
        return None
