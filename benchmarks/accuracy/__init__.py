"""How often each band misses, and how wide it is, on designs whose truth is known."""
