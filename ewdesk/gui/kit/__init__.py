"""The parts that all pages and dialogs are made of."""
