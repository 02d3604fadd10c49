"""A module for each screen. Screens only draw: the visit changes in widget callbacks."""
