"""Customers with their contracts, meters, mandates and accounts."""
