"""The envelope in numbers and in symbols, and its rates. Nothing here gives a verdict."""
