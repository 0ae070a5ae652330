"""Bank statements: reading them in, matching their entries, and returned debits."""
