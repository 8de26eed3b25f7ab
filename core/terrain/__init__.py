"""Flow routing, streams, snapping and delineation, on arrays."""
