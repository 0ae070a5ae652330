"""What puts the subjects together."""
