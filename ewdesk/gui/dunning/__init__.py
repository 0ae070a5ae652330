"""The Mahnwesen page."""
