"""Opens the journal that the settings name."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from gateway.journal.interface import Journal, JournalError
from gateway.journal.reading import JournalReader
from gateway.journal.sqlite import SqliteJournal
from gateway.settings.venue import Settings
from gateway.tls import client_context

if TYPE_CHECKING:
    from gateway.journal.jetstream.connection import Cluster


def open_journal(settings: Settings) -> Journal:
    if settings.journal.kind == "sqlite":
        return SqliteJournal(settings.journal_dir, sync=settings.durability == "fsync")
    cluster = cluster_of(settings)
    from gateway.journal.jetstream.journal import JetStreamJournal

    return JetStreamJournal(cluster, settings.journal_dir, settings.journal.lease_s)


def open_reader(settings: Settings) -> JournalReader:
    if settings.journal.kind == "sqlite":
        return JournalReader(settings.journal_dir)
    cluster = cluster_of(settings)
    from gateway.journal.jetstream.reading import StreamReader

    return StreamReader(cluster)


def cluster_of(settings: Settings) -> "Cluster":
    """This is where its secrets and certificates are read."""
    if find_spec("nats") is None:
        raise JournalError(
            "a journal on JetStream needs nats-py: install Parkett with its extra, as parkett[jetstream]"
        )
    from gateway.journal.jetstream.connection import Cluster

    table = settings.journal
    tls = client_context(table.tls_ca, False, table.tls_certificate, table.tls_key) if table.uses_tls else None
    secrets = {"password": table.password, "token": table.token}
    credentials = {name: secret.get_secret_value() for name, secret in secrets.items() if secret is not None}
    stream = table.stream_of(settings.partition)
    return Cluster(table.servers, stream, table.replicas, tls, credentials | {"user": table.user})
