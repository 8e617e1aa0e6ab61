"""The configuration: its shape, its sources and its checks."""
