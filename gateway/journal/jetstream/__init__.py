"""The replicated journal, on NATS JetStream. Only this package needs nats-py."""
