"""Plain implementations, which read like their papers and run in any arithmetic."""
