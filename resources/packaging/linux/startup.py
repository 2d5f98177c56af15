"""Runs before main.py in the stand-alone program on Linux."""

import os
import sys

# A bare server has no fonts, and its PDFs would have no text.
if not os.access("/etc/fonts/fonts.conf", os.R_OK):
    os.environ.setdefault("FONTCONFIG_FILE", f"{sys._MEIPASS}/fonts/fonts.conf")

# The loader has read this already. A browser started from the manual must not get our libraries.
if original := os.environ.get("LD_LIBRARY_PATH_ORIG"):
    os.environ["LD_LIBRARY_PATH"] = original
else:
    os.environ.pop("LD_LIBRARY_PATH", None)
