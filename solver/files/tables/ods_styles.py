"""The styles of an OpenDocument spreadsheet, as far as they change what a cell means."""

from xml.etree.ElementTree import Element

from solver.files.tables.xml_stream import attributes, local_name

#: The elements that `Styles.add` takes.
KINDS = ("style", *(f"{kind}-style" for kind in ("number", "currency", "percentage", "date", "time")))

_CODES = {"year": "yyyy", "month": "mm", "day": "dd", "day-of-week": "ddd", "hours": "hh", "seconds": "ss"}
_CODES |= {"minutes": "[mm]", "fraction": "# ?/?", "scientific-number": "0.0"}


class Styles:
    def __init__(self) -> None:
        self.hidden_tables: set[str] = set()
        self._codes: dict[str, str] = {}  # by data style
        self._refers_to: dict[str, str] = {}  # by cell style, its data style or else its parent

    def add(self, kind: str, element: Element) -> None:
        facts = attributes(element)
        name = facts.get("name", "")
        if kind != "style":
            # A format with several sections is the last of them, and refers to the others.
            first = element.find("{*}map")
            known = None if first is None else self._codes.get(attributes(first).get("apply-style-name", ""))
            self._codes[name] = known or "".join(map(_code, element)) + "%" * (kind == "percentage-style")
        elif facts.get("family") == "table-cell":
            self._refers_to[name] = facts.get("data-style-name") or facts.get("parent-style-name", "")
        elif facts.get("family") == "table" and any(attributes(child).get("display") == "false" for child in element):
            self.hidden_tables.add(name)

    def format_of(self, style: str) -> str:
        """In Excel's notation."""
        for _ in range(20):
            style = self._refers_to.get(style, "")
            if not style or style in self._codes:
                break
        return self._codes.get(style, "")


def _code(part: Element) -> str:
    name, facts = local_name(part.tag), attributes(part)
    if name in ("text", "currency-symbol"):
        return _quoted(part.text)
    if name != "number":
        return _CODES.get(name, "")
    digits = ["0"] * min(int(facts.get("min-integer-digits", 1)), 30) or ["#"]
    for text in part:
        if 0 <= (place := int(attributes(text).get("position", 0))) < len(digits):
            digits[-1 - place] += _quoted(text.text)
    return "#," * (facts.get("grouping") == "true") + "".join(digits) + ".0" * (facts.get("decimal-places", "0") != "0")


def _quoted(text: str | None) -> str:
    return '"' + (text or "").replace('"', "") + '"'
