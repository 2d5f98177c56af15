"""Retake the pictures in docs/images. Give it a display, such as Xvfb's.

python benchmarks/pictures.py
"""

import random
from pathlib import Path

import pypdfium2
from measuring import EXAMPLES, PLANS
from PIL import Image
from PySide6.QtCore import QLocale
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget
from window import Bench, new_users_window

from gui.dialogs.failure_log import FailureLogDialog
from gui.dialogs.import_jobs import ImportDialog
from gui.state.incident import Facts
from solver import Plan

IMAGES = PLANS.parents[1] / "docs" / "images"
#: In minutes on the example's clock: one that the buffers take up, and one that calls for a choice.
SHORT_STOP, LONG_STOP = Facts(1_680), Facts(300, repair=720)
FRAME_MS = 60
NEW_ORDER = {"duration": "5 h", "family": "steel"}


def picture(widget: QWidget) -> Image.Image:
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return Image.frombytes("RGBX", (image.width(), image.height()), bytes(image.constBits())).convert("RGB")


def film_recovery(bench: Bench) -> None:
    timeline, frames = bench.window.timeline, []
    timeline.animate()
    for time in range(0, timeline.animation.duration() + FRAME_MS, FRAME_MS):
        timeline.animation.setCurrentTime(time)
        frames.append(picture(timeline.gantt))
    palette = frames[-1].quantize(128)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [900, *[FRAME_MS] * (len(rest) - 1), 3000]
    first.save(IMAGES / "recovery.gif", save_all=True, append_images=rest, duration=durations, loop=0)


def next_export(plan: Plan) -> list[str]:
    """The first jobs are done, one takes longer, and three are new."""
    done = plan.lanes[0].ids[:7]
    rows = ["Order,Description,Customer,Qty,Duration (min),Family,Due date"]
    for index, job in enumerate(job for job in plan.jobs if job.id not in done):
        cells = [job.id, job.name, job.details["Customer"], f"{job.quantity:g}", job.duration + 30 * (index == 0)]
        rows.append(",".join(map(str, [*cells, job.family, str(job.due).replace("T", " ")])))
    new = ["Cam plate,Pump works,20,140,steel", "Spacer,Own stock,80,70,brass", "Yoke,Gearbox shop,12,185,steel"]
    return rows + [f"WO-{4125 + index},{row},2027-03-05 14:00" for index, row in enumerate(new)]


def stop_log(plan: Plan) -> list[str]:
    """Made up from a law like the example's, for the months before it."""
    assert plan.clock
    rng, time, rows = random.Random(1), -600.0, []
    for _ in range(30):
        began = time - rng.lognormvariate(4.8, 0.5)
        times = [f"{plan.clock.minute(float(plan.clock.stamps(each))):%Y-%m-%d %H:%M}" for each in (began, time)]
        reason = rng.choice(["Spindle fault", "Tool changer jam", "Coolant pump"])
        rows.append(",".join(["Mill 3", *times, reason]))
        time = began - rng.weibullvariate(1800, 2.5)
    return ["Machine,From,To,Reason", *reversed(rows)]


def picture_dialogs(bench: Bench, folder: Path) -> None:
    plan = bench.document.plan
    for name, kind, rows in (("import", ImportDialog, next_export), ("failure-log", FailureLogDialog, stop_log)):
        (path := folder / f"{rows.__name__.replace('_', ' ')}.csv").write_text("\n".join(rows(plan)))
        dialog = kind(plan, path, bench.window)
        dialog.show()
        bench.wait(lambda dialog=dialog: not dialog.busy and dialog.ok.isEnabled())
        picture(dialog).save(IMAGES / f"{name}.png", optimize=True)
        dialog.reject()


def picture_sheet(bench: Bench, folder: Path) -> None:
    """The first page, without its foot."""
    list(bench.window.output.operator_sheets().write_pdf(path := folder / "sheet.pdf"))
    with pypdfium2.PdfDocument(path) as document:
        page = document[0].render(scale=1.4, crop=(20, 50, 20, 20)).to_pil()
    page.save(IMAGES / "operator-sheet.png", optimize=True)


def main() -> None:
    QLocale.setDefault(QLocale("en_GB"))
    with new_users_window() as (bench, folder):
        window, incident = bench.window, bench.window.workspace.incident

        def take(name: str) -> None:
            bench.settle()
            window.status.clearMessage()
            bench.settle()  # for the layout
            picture(window).save(IMAGES / f"{name}.png", optimize=True)

        window.files.open_example(EXAMPLES / "small-shop.matchup")
        window.commands.optimise.trigger()
        take("window")
        picture_sheet(bench, folder)
        picture_dialogs(bench, folder)
        window.commands.promise.trigger()
        for key, text in NEW_ORDER.items():
            window.promise.entries[key].setText(text)
        bench.wait(lambda: not window.workspace.enquiry.busy)
        take("promise")
        window.workspace.enquiry.end()
        incident.begin(SHORT_STOP)
        incident.keep_choice()
        bench.settle()
        film_recovery(bench)
        incident.begin(LONG_STOP)
        window.workspace.playback.seek(LONG_STOP.at)
        bench.settle()
        window.timeline.animation.setCurrentTime(window.timeline.animation.duration())
        take("breakdown")


if __name__ == "__main__":
    main()
