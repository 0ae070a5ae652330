"""The Wallbox: its sale, delivery and Einmalzahlung."""
