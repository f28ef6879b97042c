"""Data sets: read from files, or drawn from the papers' synthetic models."""
