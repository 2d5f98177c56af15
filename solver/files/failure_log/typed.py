"""Times between failures as someone types them."""

import re

_TIME = re.compile(r"\d[\d.,:]*(?: ?[^\W\d]++(?: ?\d[\d.,:]*+)?)* ?\+?")
_WITH_FLAG = re.compile(r"[\d.]+,[01]")


def as_table(text: str) -> str:
    """`120, 340, 95+` as a table, where a plus marks a run that is still going. A table is returned as it is."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(lines) == 1:
        lines = [part for part in re.split(r"\s*[;\t]\s*|,\s+|(?<=[\d+])\s+(?=\d)", lines[0].rstrip(",;")) if part]
    if not lines or not all(len(line) < 40 and _TIME.fullmatch(line) for line in lines):
        return text
    if all(map(_WITH_FLAG.fullmatch, lines)):
        return text
    return "time\tfailed\n" + "\n".join(f"{line.rstrip('+ ')}\t{int(not line.endswith('+'))}" for line in lines)
