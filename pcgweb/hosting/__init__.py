"""What a shared server needs: its capacity, a visitor's lifetime, and the tab's storage."""
