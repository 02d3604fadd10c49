"""Metrics with their confidence intervals, and the screening model's evaluation."""
