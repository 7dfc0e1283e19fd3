"""Planning a run, and doing its stages in batches."""
