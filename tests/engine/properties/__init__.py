"""Seeded random walks through the engine, judged by a ledger that is kept from the events and the rules alone.

A failure names its rulebook, seed and step. `list(Walk(name, seed).steps(count))` replays it.
`PARKETT_WALKS=500` runs that many seeds for each rulebook.
"""
