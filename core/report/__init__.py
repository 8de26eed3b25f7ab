"""Charts and the calculation report."""
