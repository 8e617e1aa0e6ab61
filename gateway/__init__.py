"""The venue around the engine: FIX, controls, the journal, HTTP and the command line."""
