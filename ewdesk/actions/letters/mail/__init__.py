"""Sending documents by e-mail."""
