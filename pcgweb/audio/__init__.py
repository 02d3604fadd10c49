"""Reading, writing and simulating sound."""
