"""The back office of a small German electricity supplier. No Python name is public."""
