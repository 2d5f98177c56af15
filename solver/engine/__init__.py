"""The shop as arrays, the one pass that times it, its cost, and replays."""
