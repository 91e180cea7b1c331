"""Results as text, LaTeX, JSON and figures."""
