"""Lidars: their geometry, virtual scans, and the way from beams to a wake."""
