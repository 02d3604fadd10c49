"""Data sets, subject splits, fitting, export and evaluation. Needs the `train` extra."""
