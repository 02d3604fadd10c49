"""A file for each of the clinician's views. `draw` may give a function that says whether there is news."""
