"""Reports. Each is a fold over the journal, so it needs neither the configuration nor a running venue."""
