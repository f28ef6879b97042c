"""Results as text, JSON, LaTeX, figures and HTML."""
