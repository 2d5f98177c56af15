"""What things are and what they cost."""
