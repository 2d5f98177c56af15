"""Tables for other programs, as XLSX or CSV by the file's suffix."""

from solver.files.export.jobs import export_jobs, export_template
from solver.files.export.schedule import export_schedule
from solver.files.export.writing import SUFFIXES
from solver.files.tables.guard import guarded, unguarded

__all__ = ["SUFFIXES", "export_jobs", "export_schedule", "export_template", "guarded", "unguarded"]
