"""Text files and their cells, and files of iterates."""
