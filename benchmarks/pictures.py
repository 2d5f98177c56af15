"""Retake the pictures of the window in docs/images. Give it a display, such as Xvfb's.

python benchmarks/pictures.py
"""

from measuring import PLANS
from PIL import Image
from PySide6.QtCore import QLocale
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget
from window import Bench, new_users_window

from gui.folders import RESOURCES
from gui.panels.timeline import ANIMATION_MS

IMAGES = PLANS.parents[1] / "docs" / "images"
BREAKDOWN_AT = 1_200  # working minutes into the example
FRAME_MS = 60
NEW_ORDER = {"duration": "5 h", "family": "steel"}


def picture(widget: QWidget) -> Image.Image:
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return Image.frombytes("RGBX", (image.width(), image.height()), bytes(image.constBits())).convert("RGB")


def film_recovery(bench: Bench) -> None:
    timeline, frames = bench.window.timeline, []
    timeline.animate()
    for time in range(0, ANIMATION_MS + 1, FRAME_MS):
        timeline.animation.setCurrentTime(time)
        frames.append(picture(timeline.gantt))
    palette = frames[-1].quantize(128)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [900, *[FRAME_MS] * (len(rest) - 1), 3000]
    first.save(IMAGES / "recovery.gif", save_all=True, append_images=rest, duration=durations, loop=0)


def main() -> None:
    QLocale.setDefault(QLocale("en_GB"))
    with new_users_window() as (bench, _):
        window = bench.window
        window.files.open_example(RESOURCES / "examples" / "small-shop.matchup")
        window.commands.optimise.trigger()
        bench.settle()
        picture(window).save(IMAGES / "window.png", optimize=True)
        window.commands.promise.trigger()
        for key, text in NEW_ORDER.items():
            window.promise.entries[key].setText(text)
        bench.wait(lambda: not window.workspace.enquiry.busy)
        picture(window).save(IMAGES / "promise.png", optimize=True)
        window.workspace.enquiry.end()
        window.planning.break_at(BREAKDOWN_AT)
        bench.settle()
        film_recovery(bench)
        bench.settle()
        picture(window).save(IMAGES / "breakdown.png", optimize=True)


if __name__ == "__main__":
    main()
