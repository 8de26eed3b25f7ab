"""Rainfall-runoff models, their calibration, and ensembles of simulated flows."""
