"""What there is to see of a plan, as the values that charts and printing draw."""
