"""The customer's page and its dialogs."""
