"""The public data sets and manifests, and their split by subject."""
