"""Training and evaluation of the published methods, a file for each, and of the lesion stage."""
