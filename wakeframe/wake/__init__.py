"""The deficit solver's Python face, and the frames of reference."""
