"""Sensor types, candidates, layouts and what they cost."""
