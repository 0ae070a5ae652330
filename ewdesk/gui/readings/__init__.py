"""The Ablesung page."""
