"""Negotiated trades, trade amendments and busts: their rules and their FIX messages."""
