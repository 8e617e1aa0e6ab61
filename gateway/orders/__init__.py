"""FIX requests to engine commands, and engine events to FIX reports."""
