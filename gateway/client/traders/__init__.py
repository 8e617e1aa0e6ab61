"""Simulated traders. All that they know of the venue comes from its configuration and over FIX."""
