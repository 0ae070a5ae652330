"""The Verträge page."""
