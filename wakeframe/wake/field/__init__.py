"""A waked, turbulent wind in space and time."""
