"""Flood flows of small basins."""
