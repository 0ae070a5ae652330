"""Letters and other documents: writing, archiving and sending them."""
