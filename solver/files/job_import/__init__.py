"""From a table to a plan's jobs: `guessing` finds the columns, `rows` reads them, `merging` makes the plan."""

from solver.files.job_import.fields import looks_like_header

__all__ = ["looks_like_header"]
