"""The Buchhaltung page."""
