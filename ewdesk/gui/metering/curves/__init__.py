"""The Smart Meter page."""
