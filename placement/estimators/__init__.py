"""Estimators of the targets from a layout's channels."""
