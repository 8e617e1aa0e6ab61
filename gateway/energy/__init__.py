"""Energy futures: their calendar and their price rules."""
