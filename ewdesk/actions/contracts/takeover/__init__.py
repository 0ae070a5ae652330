"""Taking tables over from an old system."""
