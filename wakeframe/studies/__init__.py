"""One folder for each study: its keys, its call of the library, and its report."""
