"""Charts are given values, and know no document."""
