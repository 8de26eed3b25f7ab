"""The user's tools."""
