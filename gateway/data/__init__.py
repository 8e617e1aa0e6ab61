"""Market data: what the public may see of an instrument, and the FIX messages that say it."""
