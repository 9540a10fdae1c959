"""Equations that the built-in plugins share."""
