"""The operator's side of the venue: the HTTP API."""
