"""The rational method, times of concentration and climate mark-ups."""
