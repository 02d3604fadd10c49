"""pcgweb: a heart-sound screener."""
