"""The console: its pages, and the routes that feed them."""
