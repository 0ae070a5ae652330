"""The right of access, and erasure."""
