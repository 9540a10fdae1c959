"""The wind that users bring: tables of conditions, and series."""
