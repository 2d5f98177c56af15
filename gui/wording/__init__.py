"""Figures, recoveries and promises in a scheduler's words, for the screen and for paper alike."""
