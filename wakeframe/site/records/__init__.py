"""A mast's records on their way to periods: the quality pass, and a logger's means."""
