"""Explore epidemic models in the terminal, or solve them from Python with `simulate`."""

__version__ = "1.0.0"
