"""Backups, checks and users."""
