"""The FIX protocol. Bytes and time in, bytes and messages out; it knows nothing of trading."""
