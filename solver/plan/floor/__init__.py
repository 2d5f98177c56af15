"""What happens on the floor: issuing, breakdowns, promises and starting from now."""
