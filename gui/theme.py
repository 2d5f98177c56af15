"""Colours and icons. The hues are Okabe and Ito's, which colour-blind people can tell apart."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette


@dataclass(frozen=True)
class Colours:
    ground: str
    ink: str
    muted: str
    grid: str
    shade: str  # time without work
    accent: str
    job: str
    sped_up: str
    moved: str
    setup: str
    good: str
    warning: str
    bad: str
    bad_ground: str
    note_ground: str
    series: tuple[str, ...]  # for curves laid over each other


LIGHT = Colours(
    ground="#ffffff",
    ink="#1c2530",
    muted="#5c6875",
    grid="#dde2e8",
    shade="#eceff3",
    accent="#0072b2",
    job="#a9d3ee",
    sped_up="#00805e",
    moved="#f5c76b",
    setup="#8d97a3",
    good="#00805e",
    warning="#9a6200",
    bad="#c43c00",
    bad_ground="#fde7dc",
    note_ground="#fff4d6",
    series=("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
)
DARK = Colours(
    ground="#1d2228",
    ink="#e8ecf1",
    muted="#a3aebb",
    grid="#39424d",
    shade="#2b323b",
    accent="#56b4e9",
    job="#2d6489",
    sped_up="#3fd6a8",
    moved="#8a6414",
    setup="#7d8894",
    good="#3fd6a8",
    warning="#f0b840",
    bad="#ff8a50",
    bad_ground="#4a2a1c",
    note_ground="#43391c",
    series=("#56b4e9", "#ff8a50", "#3fd6a8", "#e59cc6", "#f0c040", "#9fa8ff"),
)


def colours() -> Colours:
    """Those of the theme in force. Paper always uses LIGHT."""
    return DARK if QGuiApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128 else LIGHT


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def icon(name: str, colour: str | None = None) -> QIcon:
    """A Material Design icon, such as `printer`."""
    import qtawesome

    return qtawesome.icon(
        f"mdi6.{name}", color=colour or colours().ink, color_disabled=translucent(colours().muted, 0.5)
    )
