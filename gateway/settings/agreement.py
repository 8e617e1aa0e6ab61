"""How the `[[partitions]]` tables must agree with each other, and with the rest of the configuration."""

from typing import TYPE_CHECKING

from gateway.settings.fields import check_known, check_unique
from gateway.settings.partitions import Layout, check_shareable, in_words

if TYPE_CHECKING:
    from gateway.settings.venue import Settings


def check_partitions(settings: "Settings") -> None:
    """Raises ValueError."""
    ids = sorted(each.id for each in settings.partitions)
    if settings.partition is not None and settings.partition not in ids:
        known = f"it has {in_words(ids)}" if ids else "it has no [[partitions]]"
        raise ValueError(f"the venue has no partition {settings.partition}; {known}")
    if ids:
        check_unique("partition id", map(str, ids))
        _check_addresses(settings)
        _check_names(settings)
        layout = settings.layout()
        _check_places(settings, layout)
        _check_limits(settings, layout)


def _check_addresses(settings: "Settings") -> None:
    users: dict[tuple[str, int], str] = {}
    for partition in settings.partitions:
        for address in partition.addresses:
            owner = f"partition {partition.id}" + ("" if address is partition else "'s standby")
            for key, port in (("fix_port", address.fix_port), ("http_port", address.http_port)):
                host = address.host.lower()
                place, user = ("127.0.0.1" if host == "localhost" else host, port), f"the {key} of {owner}"
                if users.setdefault(place, user) != user:
                    raise ValueError(f"{users[place]} and {user} are both {address.host} port {port}")


def _check_names(settings: "Settings") -> None:
    known = {"market": set(settings.markets), "instrument": {each.symbol for each in settings.instruments}}
    owners: dict[tuple[str, str], int] = {}
    for partition in settings.partitions:
        if not partition.markets and not partition.instruments:
            raise ValueError(f"partition {partition.id} needs markets or instruments")
        for what, names in (("market", partition.markets), ("instrument", partition.instruments)):
            for name in names:
                check_known(f"partition {partition.id}", what, name, known[what])
                if (first := owners.setdefault((what, name), partition.id)) != partition.id:
                    hint = "; to split a market, name its instruments" if what == "market" else ""
                    raise ValueError(f"the {what} {name} is in {in_words([first, partition.id])}{hint}")


def _check_places(settings: "Settings", layout: Layout) -> None:
    for instrument in settings.instruments:
        if instrument.symbol not in layout.symbols:
            raise ValueError(
                f"instrument {instrument.symbol} is in no partition; "
                f"add it to one's instruments, or {instrument.market} to one's markets"
            )
    for name, market in settings.markets.items():
        trading = layout.trading(name)
        if not trading:
            raise ValueError(f"market {name} is in no partition; add it to one's markets")
        if market.energy is None:
            continue
        if trading != [layout.homes.get(name)]:
            raise ValueError(
                f"the energy market {name} lists its own contracts, so it stays whole: "
                "name it in one partition's markets, and none of its instruments in another's"
            )
        for symbol, partition in layout.symbols.items():
            if symbol.startswith(f"{market.energy.prefix}-") and partition != trading[0]:
                raise ValueError(f"instrument {symbol} is named like a contract of {name}, on {in_words(trading)}")


def _check_limits(settings: "Settings", layout: Layout) -> None:
    for member in settings.members:
        for key in ("orders_per_second", "max_open_orders"):
            check_shareable(f"the {key} of member {member.id}", getattr(member, key), list(layout.by_id))
    for name, market in settings.markets.items():
        for key in ("orders_per_second", "member_orders_per_second"):
            check_shareable(f"the {key} of market {name}", getattr(market, key), layout.trading(name))
