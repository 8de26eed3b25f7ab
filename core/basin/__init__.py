"""Measurements of a delineated basin: slopes, main channel and land cover."""
