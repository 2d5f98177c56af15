"""Retake the pictures in docs/images. Give it a display, such as Xvfb's.

python benchmarks/pictures.py
"""

import random
from pathlib import Path

import pypdfium2
import time_machine
from measuring import EXAMPLES, PLANS
from PIL import Image
from PySide6.QtCore import QLocale
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget
from window import Bench, new_users_window

from gui.dialogs.failure_log import FailureLogDialog
from gui.dialogs.import_jobs import ImportDialog
from gui.state.incident import Facts
from gui.state.local_plan import local_plan
from solver import Plan, load_plan
from solver.plan.floor.new_orders import known_routings

IMAGES = PLANS.parents[1] / "docs" / "images"
#: A stop of Lathe 1 in the example shop, in minutes on its clock.
STOP = Facts(150, repair=480, machine=1)
FRAME_MS = 80
NEW_ORDER = {"like": "HS-340", "quantity": "24", "customer": "Norvik"}
#: The orders of the example that the pictured export has.
EXPORTED = 24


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


def routed_export(plan: Plan) -> list[str]:
    """Open orders as an ERP system lists them, with a row for each operation."""
    times = ["Setup (h)", "Run Time per Piece (min)", "Outside Days"]
    rows = [",".join(["Work Order,Op,Customer,Part No,Operation,Work Center,Order Qty", *times, "Due Date"])]
    suppliers = {machine.name for machine in plan.machines if machine.unlimited}
    for order, jobs in list(known_routings(plan))[:EXPORTED]:
        assert order.quantity
        for job in jobs:
            assert job.machines
            times = [f"{(job.setup or 0) / 60:.2f}", f"{job.duration / order.quantity:.2f}", ""]
            times = ["", "", f"{job.duration / 480:g}"] if job.machines[0] in suppliers else times
            about = [order.id, f"{job.step:g}", order.customer, order.part, job.name, job.machines[0]]
            rows.append(",".join([*about, f"{order.quantity:g}", *times, str(order.due)]))
    return rows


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


@time_machine.travel("2027-02-15 05:00")  # an import starts its plan today, which must lie before the orders' dates
def picture_dialogs(bench: Bench, folder: Path) -> None:
    mill = load_plan(EXAMPLES / "small-shop.matchup")
    for name, kind, plan, file, rows in (
        ("import", ImportDialog, local_plan(), "open orders", routed_export(bench.document.plan)),
        ("failure-log", FailureLogDialog, mill, "stop log", stop_log(mill)),
    ):
        (path := folder / f"{file}.csv").write_text("\n".join(rows))
        dialog = kind(plan, path, bench.window)
        dialog.show()
        bench.wait(lambda dialog=dialog: not dialog.busy)
        while not dialog.ok.isEnabled():  # it asks about a doubt, and takes the answer that it proposes
            dialog.banner.buttons[0].click()
            bench.wait(lambda dialog=dialog: not dialog.busy)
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
            window.setFocus()
            bench.settle()  # for the layout
            picture(window).save(IMAGES / f"{name}.png", optimize=True)

        window.files.open_example(EXAMPLES / "paper-50.matchup")
        take("paper")
        window.files.open_example(EXAMPLES / "machine-shop.matchup")
        take("window")
        orders = window.orders.rows.listing
        window.orders.table.selectRow(max(range(6), key=lambda row: orders.steps(orders.orders[row]).ahead))
        window.reveal(window.order)
        take("order")
        window.document.select("")
        window.reveal(window.load)
        take("load")
        picture_sheet(bench, folder)
        picture_dialogs(bench, folder)
        window.commands.promise.trigger()
        for key, text in NEW_ORDER.items():
            window.promise.entries[key].setText(text)
        bench.wait(lambda: not window.workspace.enquiry.busy)
        take("promise")
        window.workspace.enquiry.end()
        window.document.select_machine(STOP.machine)
        incident.begin(STOP)
        window.workspace.playback.seek(STOP.at)
        bench.settle()
        film_recovery(bench)
        take("breakdown")


if __name__ == "__main__":
    main()
