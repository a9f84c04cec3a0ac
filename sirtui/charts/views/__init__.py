"""The views, a few related ones to a file."""
