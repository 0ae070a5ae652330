"""The Betrieb page."""
