"""What came of a sweep: its records, their statistics, and DataFrames of them."""
