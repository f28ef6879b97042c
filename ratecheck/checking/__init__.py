"""Holding runs against statements."""
