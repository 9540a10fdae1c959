"""From a case's file or mapping to its study, its results and its three files."""
