"""What the pyqtgraph charts share."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLocale

from gui.formats import money, number
from gui.theme import colours, sized_font

pg.setConfigOptions(antialias=True)


class NumberAxis(pg.AxisItem):
    """Numbers in full, as the locale writes them."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if spacing >= 1:
            return [money(v) if abs(v) >= 100 else QLocale().toString(round(v)) for v in values]
        return [number(round(value, 9), 10) for value in values]


def new_plot() -> Any:
    plot = pg.PlotItem(
        enableMenu=False, axisItems={side: NumberAxis(side, maxTickLength=3) for side in ("left", "bottom")}
    )
    plot.hideButtons()
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        axis.enableAutoSIPrefix(False)
        axis.setStyle(tickFont=sized_font(11), maxTextLevel=0, maxTickLevel=0)
    return plot


def restyle_plot(plot: Any, left: str = "", bottom: str = "") -> None:
    """Does nothing if the theme and the titles are as they were: restyling lays the plot out afresh."""
    style = repr((colours(), left, bottom))
    if plot.property("style") == style:
        return
    plot.setProperty("style", style)
    for side, title in (("left", left), ("bottom", bottom)):
        axis = plot.getAxis(side)
        axis.setPen(colours().grid)
        axis.setTextPen(colours().muted)
        if title:
            axis.setLabel(title, **{"color": colours().muted, "font-size": "11px"})
