"""The reading season: districts, campaigns, tours, and what is done about faulty meters."""
