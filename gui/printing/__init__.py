"""Schedules on paper. Pages are drawn with QPainter, so a printer and a PDF get the same."""
