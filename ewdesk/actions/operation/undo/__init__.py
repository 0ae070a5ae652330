"""Consents, the right of access, and erasure."""
