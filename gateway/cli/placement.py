"""What `serve` and `check` say of a venue's partitions."""

from collections import Counter
from collections.abc import Iterator

from gateway.cli.addressing import which_partition
from gateway.errors import ParkettError
from gateway.journal import marker
from gateway.journal.shelf import FILE_NAME
from gateway.settings.partitions import in_words, share_of
from gateway.settings.venue import Settings


def check_placement(settings: Settings) -> None:
    """Or a change in the configuration would start an empty venue beside the journal of the real one."""
    home = settings.data_dir
    if settings.partitions and settings.partition is None:
        raise which_partition(settings.layout())
    try:
        is_whole, is_marked = (home / FILE_NAME).exists(), (home / marker.FILE_NAME).exists()
        parts = sorted(path for name in (FILE_NAME, marker.FILE_NAME) for path in home.glob(f"partition-*/{name}"))
    except OSError:  # opening the journal names the cause
        return
    if settings.partitions and is_marked:
        raise ParkettError(
            f"{home} is that of a venue with no partitions, whose journal is on JetStream; back it up into "
            "partition-N of a new data directory, and run `parkett journal move --partition N` on that"
        )
    if settings.partitions and is_whole:
        raise ParkettError(
            f"{home} holds the journal of a venue with no partitions; "
            f"move all that is in it into {home / 'partition-N'}, where N is the partition that is to carry it on"
        )
    if parts and not (settings.partitions or is_whole or is_marked):
        raise ParkettError(f"{parts[0].parent} holds a partition's journal, but the configuration has no partitions")


def describe_partitions(settings: Settings) -> Iterator[str]:
    layout = settings.layout()
    ids, counts = list(layout.by_id), Counter(layout.symbols.values())
    for number, each in layout.by_id.items():
        markets = " ".join(market for market in settings.markets if number in layout.trading(market))
        ports = f"FIX port {each.fix_port}, HTTP port {each.http_port}"
        yield f"partition {number}: {each.host}, {ports}, instruments {counts[number]}, markets {markets}"
    if len(ids) < 2:
        return
    limits = [(f"member {each.id}", each, ids) for each in settings.members]
    markets_limits = [(f"market {name}", each, layout.trading(name)) for name, each in settings.markets.items()]
    for owner, table, sharing in [*limits, *markets_limits]:
        for key in ("orders_per_second", "member_orders_per_second", "max_open_orders"):
            if key in table.model_fields_set and (limit := getattr(table, key)) and len(sharing) > 1:
                shares = " or ".join(map(str, sorted({share_of(limit, sharing, each) for each in sharing})))
                yield f"{owner}: {key} {limit} is divided into {shares} on each of {len(sharing)} partitions"
    yield f"a session's orders_per_second holds on each of {in_words(ids)}; a member's holds for all together"
