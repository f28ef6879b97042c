"""Text files, and files of iterates."""
