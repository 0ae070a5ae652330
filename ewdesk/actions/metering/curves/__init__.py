"""Smart meters: what their operators send, day-ahead prices, and what customers are told."""
