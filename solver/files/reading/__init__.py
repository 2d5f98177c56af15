"""Numbers, durations and dates in text: one reader for the window, imports and the command line."""
