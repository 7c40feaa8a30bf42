"""A finished table as text, CSV, Markdown and LaTeX, and its figure. It knows nothing of runs."""
