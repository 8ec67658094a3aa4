"""Monitoring configurations, and their use on logger files."""
