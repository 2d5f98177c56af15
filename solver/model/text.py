"""Text without the differences that do not change what it says."""

import unicodedata


def folded(text: str) -> str:
    """In lower case, without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


def in_plain_figures(text: str) -> str:
    """With the digits of any script as 0 to 9, and without the invisible marks of direction."""
    if text.isascii():
        return text
    visible = (c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c) != "Cf")
    return "".join(str(unicodedata.decimal(c, c)) for c in visible).replace("−", "-")


def machine_key(name: str) -> str:
    """A machine's name without the differences in how operators type it."""
    return " ".join(folded(name).split()).rstrip(".")
