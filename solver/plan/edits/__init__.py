"""The scheduler's edits, each a function from one plan to another."""
