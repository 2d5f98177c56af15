"""What failure laws imply: fits to a log, tails and random draws."""
