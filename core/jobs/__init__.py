"""The work behind the tools: read, compute, write."""
