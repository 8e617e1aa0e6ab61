"""The asyncio shell: connections in, instrument tasks, one commit, and replies out."""
