"""Flood quantiles transferred from gauged basins."""
