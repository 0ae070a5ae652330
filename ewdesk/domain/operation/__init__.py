"""Backups, checks, users and data protection."""
