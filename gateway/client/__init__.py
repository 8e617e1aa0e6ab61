"""The member's side: a small FIX client on simplefix. The names in `__all__` are the stable API."""

from gateway.client.connection import Client, ClientError, Reply

__all__ = ["Client", "ClientError", "Reply"]
