"""Tariffs and their prices."""
