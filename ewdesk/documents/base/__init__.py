"""What knows no subject."""
