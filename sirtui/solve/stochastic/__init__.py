"""Outbreaks of whole people, one chance event at a time, under even mixing, in groups or on a graph."""
