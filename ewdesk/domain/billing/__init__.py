"""Bills, their Storno and their corrections."""
