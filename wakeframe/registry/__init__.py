"""Finds plugins by name, and builds objects from the entries of a case."""
