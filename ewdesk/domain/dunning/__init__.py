"""Mahnungen, Sperrungen, and the ways to avoid one."""
