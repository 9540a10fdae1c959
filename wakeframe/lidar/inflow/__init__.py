"""From beams ahead of a rotor, or above the ground, to each period's wind."""
