"""The `parkett` command."""
