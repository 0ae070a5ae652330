"""PDFs: one letter frame, the bill, the letters and print batches."""
