"""The utility's settings and tables."""
