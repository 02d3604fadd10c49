"""Beats, quality, murmur and rhythm, from the screening network."""
