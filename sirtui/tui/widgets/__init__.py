"""The parts of the main screen. Each is told what to show, and asks for changes with an `Act` message."""
