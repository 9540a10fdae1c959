"""Spectra, the spectral tensor, and random fields that have them."""
