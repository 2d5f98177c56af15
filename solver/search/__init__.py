"""Finding the schedules that trade operating cost against the expected cost of recovering."""
