"""The files of metering operators and exchanges: MSCONS, load curves, day-ahead prices."""
