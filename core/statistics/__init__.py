"""Frequency analysis: laws, estimators, intervals, tests and trends."""
