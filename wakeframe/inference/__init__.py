"""Uncertain parameters: their distributions, calibration and Sobol indices."""
