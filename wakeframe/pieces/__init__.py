"""Splits a study into pieces, runs them here or on a cluster, and keeps the finished ones."""
