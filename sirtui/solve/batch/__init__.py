"""Many variants of one scenario at once."""
