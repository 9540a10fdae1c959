"""What the names of an input's columns and fields mean, and which of them were used."""
