"""The wind resource at a farm's turbines: from place to place, and over all speeds."""
