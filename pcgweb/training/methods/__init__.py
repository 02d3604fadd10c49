"""Training and evaluation of the five published methods and the lesion stage."""
