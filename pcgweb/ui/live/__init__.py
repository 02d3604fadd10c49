"""Live listening on the page: the person's controls, and the listener's page."""
