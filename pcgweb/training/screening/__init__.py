"""Training and evaluation of the screening network."""
