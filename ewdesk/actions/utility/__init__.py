"""The utility: its master data, terms, fees and rates."""
