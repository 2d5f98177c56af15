"""Keeping text from being run as a formula when a spreadsheet opens or pastes it."""

import re

# Apostrophes that are already there get one more, so that taking one off always restores the text.
_RISKY = re.compile(r"'*[=+\-@\t\r]")


def guarded(text: str) -> str:
    return "'" + text if _RISKY.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
