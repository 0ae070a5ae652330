"""Readings, campaigns and load curves."""
