"""A shared exam and its listeners: who may listen, the heart sound, and voice. It draws nothing."""
