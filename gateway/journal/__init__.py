"""The journal: what is recorded, and where it is kept."""
