"""The clinic's pages: `page` for clinicians, and `invited_page` for the people whom they invite."""
