"""From a scenario to its solution: engines, headline numbers and cross-checks."""
