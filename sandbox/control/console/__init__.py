"""The web console: its files in `static/`, the routes that serve them, and what its charts read."""
