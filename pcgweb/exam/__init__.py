"""An exam: its recordings, the rule that sums them up, and the file that carries it."""
