"""Land-cover codes of the built-in products, and the class given to each."""
