"""Colours and icons. The hues are Okabe and Ito's, which colour-blind people can tell apart."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

Theme = Literal["system", "light", "dark"]


@dataclass(frozen=True)
class Colours:
    window: str
    ground: str
    stripe: str  # every other row of a table
    ink: str
    muted: str
    grid: str
    shade: str  # time without work
    accent: str
    rail: str
    on_rail: str
    job: str
    sped_up: str
    moved: str
    at_risk: str
    unlikely: str
    late: str
    risk_strip: str
    offered: str  # an order that is not in the plan yet
    ripple: str  # a delay on its way
    no_family: str
    families: tuple[str, ...]
    found: str
    worn: str
    setup: str
    repair: str
    buffer: str
    service: str
    good: str
    warning: str
    bad: str
    bad_ground: str
    note_ground: str
    series: tuple[str, ...]  # for curves laid over each other


LIGHT = Colours(
    window="#f1f3f6",
    ground="#ffffff",
    stripe="#f7f9fb",
    ink="#1c2530",
    muted="#5c6875",
    grid="#dde2e8",
    shade="#e9ecf0",
    accent="#0072b2",
    rail="#17324a",
    on_rail="#dce8f2",
    job="#a9d3ee",
    sped_up="#00805e",
    moved="#d9c2ec",
    at_risk="#f7dc7c",
    unlikely="#f6bb7a",
    late="#ee8f7d",
    risk_strip="#d99a00",
    offered="#7fd8b8",
    ripple="#e8590c",
    no_family="#d5dae0",
    families=("#a9d3ee", "#f5cf8a", "#9bdcc3", "#eab8d6", "#eeea9c", "#b9b5f0", "#f2b49b", "#c5d69a", "#8fb6d9"),
    found="#d3ecfa",
    worn="#8aabc4",
    setup="#8f98e3",
    repair="#7c1d12",
    buffer="#d3efe4",
    service="#0b5a8c",
    good="#00805e",
    warning="#9a6200",
    bad="#c43c00",
    bad_ground="#fde7dc",
    note_ground="#fff4d6",
    series=("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
)
DARK = Colours(
    window="#272d35",
    ground="#1d2228",
    stripe="#22282f",
    ink="#e8ecf1",
    muted="#a3aebb",
    grid="#39424d",
    shade="#2b323b",
    accent="#56b4e9",
    rail="#14181d",
    on_rail="#c9d4e0",
    job="#2d6489",
    sped_up="#3fd6a8",
    moved="#6b4d8c",
    at_risk="#7d6615",
    unlikely="#96561a",
    late="#a3352b",
    risk_strip="#f0c040",
    offered="#13795b",
    ripple="#ff9f43",
    no_family="#4a535e",
    families=("#2d6489", "#85601a", "#1c6e57", "#834a6c", "#66661f", "#524b96", "#8c4a30", "#4c6629", "#27476e"),
    found="#21445c",
    worn="#5682a0",
    setup="#666fcc",
    repair="#ffb199",
    buffer="#1f4038",
    service="#9fd3f5",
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


@cache
def _icon_font() -> Any:
    """Left to itself, qtawesome loads all its twelve fonts, and on Windows installs them for the user."""
    import qtawesome

    folder = Path(qtawesome.__file__).with_name("fonts")
    files = [next(folder.glob(f"materialdesignicons6-*.{kind}")).name for kind in ("ttf", "json")]
    return qtawesome.IconicFont(("mdi6", *files, str(folder)))


def sized_font(pixels: int, *, bold: bool = False) -> QFont:
    font = QFont(QGuiApplication.font())
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def icon(name: str, colour: str | None = None) -> QIcon:
    """A Material Design icon, such as `printer`."""
    return _icon_font().icon(
        f"mdi6.{name}", color=colour or colours().ink, color_disabled=translucent(colours().muted, 0.5)
    )


_STYLE = """
QLabel[role="hint"] {{ color: {c.muted}; }}
QLabel[role="error"] {{ color: {c.bad}; }}
QLabel[role~="good"] {{ color: {c.good}; }}
QLabel[role~="warning"] {{ color: {c.warning}; }}
QLabel[role~="headline"] {{ font-size: 17px; font-weight: bold; }}
QLabel[role~="headline"]:disabled {{ color: {c.muted}; }}
QLabel[role="note"] {{ background: {c.note_ground}; border-radius: 4px; padding: 4px 8px; }}
QLabel[role="bubble"] {{ background: {c.bad_ground}; border: 1px solid {c.bad}; border-radius: 4px; padding: 5px 8px; }}
QLineEdit[role="error"] {{ border: 1px solid {c.bad}; border-radius: 2px; padding: 2px; background: {c.bad_ground}; }}
QFrame[role="offer"] {{ background: {c.window}; border-radius: 4px; }}
QFrame[role="notice"] {{ background: {c.note_ground}; border-radius: 4px; }}
QFrame[role="sheet"] {{ background: {c.ground}; }}
QLineEdit[role="field"] {{ border: 1px solid {c.grid}; border-radius: 3px; padding: 2px; background: {c.stripe}; }}
QLineEdit[role="field"]:focus {{ border-color: {c.accent}; background: {c.ground}; }}
QFrame[role="card"] {{ background: {c.ground}; border: 1px solid {c.grid}; border-radius: 6px; margin: 1px; }}
QFrame[role="picked"] {{ background: {c.ground}; border: 2px solid {c.accent}; border-radius: 6px; }}
QRadioButton::indicator:unchecked, QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{
    width: 12px; height: 12px; border: 1px solid {c.muted}; background: {c.ground};
}}
QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QToolButton[role~="chip"] {{ border: 1px solid transparent; border-radius: 10px; padding: 2px 8px; font-weight: bold; }}
QToolButton[role~="calm"] {{ color: {c.good}; }}
QToolButton[role~="risk"] {{ background: {c.at_risk}; }}
QToolButton[role~="late"] {{ background: {c.late}; }}
QToolButton[role~="chip"]:checked, QToolButton[role~="chip"]:focus {{ border-color: {c.ink}; }}
QFrame[role="rail"] {{ background: {c.rail}; }}
QFrame[role="rail"] QToolButton {{
    color: {c.on_rail}; font-size: 11px; border: 1px solid transparent; border-radius: 6px; padding: 5px 0;
}}
QFrame[role="rail"] QToolButton:hover {{ background: rgba(255, 255, 255, 22); }}
QFrame[role="rail"] QToolButton:checked {{ background: rgba(86, 180, 233, 80); color: white; }}
QFrame[role="rail"] QToolButton:focus {{ border-color: {c.on_rail}; }}
QTabWidget::pane {{ border-top: 1px solid {c.grid}; }}
QTabBar {{ qproperty-drawBase: 0; }}
QTabBar::tab {{ color: {c.muted}; padding: 4px 11px; border-bottom: 2px solid transparent; }}
QTabBar::tab:hover {{ color: {c.ink}; border-bottom-color: {c.grid}; }}
QTabBar::tab:selected {{ color: {c.ink}; border-bottom-color: {c.accent}; }}
QHeaderView {{ background: {c.ground}; }}
QHeaderView::section {{
    background: {c.ground}; color: {c.muted}; padding: 3px 4px; border: none; border-bottom: 1px solid {c.grid};
}}
QHeaderView::section:vertical, QTableCornerButton::section {{ background: {c.ground}; border: none; }}
QTableView {{ border: 1px solid {c.grid}; gridline-color: {c.grid}; }}
QSlider::groove:horizontal {{ height: 4px; border-radius: 2px; background: {c.grid}; }}
QSlider::sub-page:horizontal {{ border-radius: 2px; background: {c.accent}; }}
QSlider::handle:horizontal {{ width: 12px; margin: -4px 0; border-radius: 6px; background: {c.accent}; }}
QSlider::handle:horizontal:focus {{ background: {c.ink}; }}
QSplitter::handle {{ background: {c.window}; }}
QSplitter::handle:hover {{ background: {c.grid}; }}
QToolBar {{ border: none; spacing: 3px; padding: 2px; }}
"""


def apply_theme(app: QApplication, theme: Theme) -> None:
    """Fusion on every platform, since it is the one style that takes a whole palette."""
    system_is_dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    c = DARK if theme == "dark" or (theme == "system" and system_is_dark) else LIGHT
    palette, role = QPalette(QColor(c.window), QColor(c.window)), QPalette.ColorRole
    for roles, colour in (
        ((role.Base, role.ToolTipBase, role.HighlightedText), c.ground),
        ((role.AlternateBase,), c.stripe),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), c.ink),
        ((role.Highlight, role.Link, role.Accent), c.accent),
        ((role.PlaceholderText,), c.muted),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, translucent(c.muted, 0.6))
    app.setStyleSheet("")
    app.setStyle("Fusion")
    app.setPalette(palette)
    app.setStyleSheet(_STYLE.format(c=c))
