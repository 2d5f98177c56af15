"""The manual, in the window and as files."""

import re

import pytest
from PySide6.QtCore import QPoint, QUrl

from gui.dialogs.manual import anchor_of
from gui.folders import MANUAL


@pytest.mark.parametrize(
    ("link", "heading"),
    [("#when-can-i-promise-this", "When can I promise this?"), ("importing.md#a-failure-log", "A failure log")],
)
def test_f1_opens_the_guide_and_a_link_goes_to_its_heading(desk, link, heading):
    desk.press("F1")
    pages = desk.window.help.manual.pages
    assert pages.toPlainText().startswith("Scheduler's guide")
    pages.setSource(QUrl("window.md"))
    pages.backward()
    pages.setSource(QUrl(link))
    desk.bot.waitUntil(lambda: pages.cursorForPosition(QPoint(30, 8)).block().text() == heading)


def test_every_link_leads_somewhere():
    pattern = r"\]\((?!http)([^)#]*)#?([^)]*)\)"
    links = [(page, *link) for page in MANUAL.glob("*.md") for link in re.findall(pattern, page.read_text("utf-8"))]
    assert len(links) > 20
    for page, file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), (page.name, file)
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in map(anchor_of, headings), (page.name, file)
