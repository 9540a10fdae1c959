"""What the user is told about a mast's files."""
