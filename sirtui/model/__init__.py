"""Compartments, flows and rate expressions."""
