"""What a clerk can do: one function, one transaction, one audit entry."""
