"""Simulated devices, noises, murmurs and rhythms, applied to recorded hearts."""
