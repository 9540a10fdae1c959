"""Many turbines: their wakes on each other, steady and in time."""
