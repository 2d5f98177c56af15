"""Writing a plan's history, and taking work back out of it."""
