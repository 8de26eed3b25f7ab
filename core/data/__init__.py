"""Built-in tables; SOURCES.md gives the origin of each."""
