"""Structures, and their modes and static shapes at any probe."""
