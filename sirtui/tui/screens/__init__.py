"""The main screen, and a modal screen for each kind of dialog."""
