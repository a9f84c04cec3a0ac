"""Pure functions from the session to rows of styled text."""
