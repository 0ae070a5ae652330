"""The Datenschutz page."""
