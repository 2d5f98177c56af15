"""The user's document, and every way in which it changes."""
