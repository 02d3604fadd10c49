"""What one visitor has recorded and where they are, and how files and reloads change that."""
