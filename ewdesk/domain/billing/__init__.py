"""From readings and prices to a finished bill."""
