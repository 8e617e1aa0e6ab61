"""Reads a FIX log as the requests that reached the book. The venue's side of it says which ones did not."""

from collections import defaultdict
from dataclasses import dataclass

from gateway.client.log_lines import Logged, messages
from gateway.client.recording import Recording, Request
from gateway.errors import ParkettError
from gateway.fix.timestamps import parse_timestamp
from gateway.textfile import decode_log

_PLAYED = frozenset({"D", "F", "G", "q", "S", "i", "Z"})
_NOT_PLAYED = frozenset({"E", "s", "t", "u", "AB", "AC"})  # lists, crosses and multileg orders
_REQUIRED = {"D": (11, 54, 38, 40), "G": (38, 40), "q": (530,)}
_HEADER = {8, 9, 34, 35, 43, 49, 52, 56, 57, 89, 90, 91, 93, 97, 122, 143, 369, 627, 628, 629, 630, 1128, 1129, 1156}
_ROUTING = {50, 115, 116, 128, 129, 142, 144, 145, 212, 213, 347}
_DROPPED = _HEADER | _ROUTING | {11, 37, 41, 60, 586}  # a replay has its own ids and times


@dataclass
class _Sent:
    logged: Logged
    tags: dict[int, str]
    order: "_Sent | None" = None  # the new order that it changes
    namesake: "_Sent | None" = None  # an earlier request with the same ClOrdID
    is_refused: bool = False


_ById = dict[tuple[str, int, str], _Sent]  # the latest request, by its sender, a tag that names it and that tag's value


def read_fix_log(name: str, data: bytes) -> Recording:
    recording = Recording(name)
    sent = _requests(recording, decode_log(data))
    # Logs that were joined end to end interleave by the logger's clock. Senders' own clocks need not agree.
    is_stamped = all(each.logged.logged_at_us is not None for each in sent)
    latest: dict[str, float] = defaultdict(float)
    names: set[tuple[str, str]] = set()
    for each in sent:
        sender, kind = each.tags.get(49, ""), each.tags[35]
        if each.is_refused:
            recording.left_out["refused in the log"] += 1
            continue
        _check(recording, each)
        order = each.order or each
        if kind in ("F", "G") and (each.order is None or order.is_refused):
            recording.left_out["for an order that the log does not enter"] += 1
            continue
        if kind == "D":
            if (sender, each.tags[11]) in names:  # as on another day, when the first order may still be alive
                each.tags[11] += f"@{len(names)}"
            names.add((sender, each.tags[11]))
        time_us = (
            each.logged.logged_at_us if is_stamped else parse_timestamp(each.tags.get(52) or each.tags.get(60, ""))
        )
        latest[sender] = max(latest[sender], (time_us or 0) / 1e6)
        time_s = None if time_us is None else latest[sender]
        order_name = order.tags[11] if kind in ("D", "F", "G") else ""
        recording.requests.append(Request(each.logged.line, time_s, sender, kind, order_name, _body(each, order)))
    if not recording.requests:
        notes = "".join(f"; {count} {reason}" for reason, count in recording.left_out.items())
        raise ParkettError(f"{name}: no orders or quotes to play in it{notes or '; is it a FIX log?'}")
    if is_stamped:
        recording.requests.sort(key=lambda each: each.time_s or 0)
    return recording


def _requests(recording: Recording, text: str) -> list[_Sent]:
    sent: list[_Sent] = []
    by_id: _ById = {}
    seen: set[tuple[tuple[int, str], ...]] = set()
    for logged in messages(text):
        tags = dict(reversed(logged.fields))
        kind, sender = tags.get(35, ""), tags.get(49, "")
        is_repeat = "Y" in (tags.get(43), tags.get(97))
        if not kind:
            raise ParkettError(f"{recording.place(logged.line)}: {logged.problem or 'the message has no MsgType(35)'}")
        if kind in _NOT_PLAYED:
            recording.left_out[f"of type {kind}"] += 1
        elif kind not in _PLAYED:
            if not is_repeat:
                _note_answer(tags, by_id)
        elif _is_copy(logged, tags, seen) or (is_repeat and _was_sent(tags, by_id)):
            recording.left_out["sent twice"] += 1
        else:
            sent.append(_Sent(logged, tags, _order_of(tags, by_id), by_id.get((sender, 11, tags.get(11, "")))))
            for tag in [each for each in (11, 34, 117) if tags.get(each)]:
                by_id[sender, tag, tags[tag]] = sent[-1]
        if kind not in _PLAYED:
            by_id.pop((sender, 34, tags.get(34, "")), None)  # after a reset, the number is no longer a request's
    return sent


def _order_of(tags: dict[int, str], by_id: _ById) -> _Sent | None:
    sender = tags.get(49, "")
    named = by_id.get((sender, 11, tags.get(41, ""))) or by_id.get((sender, 37, tags.get(37, "")))
    if named is None or tags[35] not in ("F", "G"):
        return None
    return named if named.tags[35] == "D" else named.order


def _is_copy(logged: Logged, tags: dict[int, str], seen: set[tuple[tuple[int, str], ...]]) -> bool:
    """As when both ends write to one log."""
    before = len(seen)
    if 34 in tags and 52 in tags:
        seen.add(tuple(logged.fields))
        return len(seen) == before
    return False


def _was_sent(tags: dict[int, str], by_id: _ById) -> bool:
    tag = 11 if 11 in tags else 117
    first = by_id.get((tags.get(49, ""), tag, tags.get(tag, "")))
    return first is not None and not first.is_refused


def _note_answer(tags: dict[int, str], by_id: _ById) -> None:
    member, kind = tags.get(56, ""), tags[35]
    if kind in ("3", "j"):
        request = by_id.get((member, 34, tags.get(45, ""))) or by_id.get((member, 11, tags.get(379, "")))
    else:
        tag = 117 if kind in ("AI", "b") else 11
        request = by_id.get((member, tag, tags.get(tag, "")))
    if request is None:
        return
    is_refused_order = kind == "8" and tags.get(150) == "8" and tags.get(20) != "3"
    if kind in ("3", "j", "9") or is_refused_order or tags.get(297) == "5" or tags.get(531) == "0":
        request.is_refused = True
        if request.namesake is not None:  # a refused duplicate does not take the first order's id from it
            by_id[member, 11, request.tags[11]] = request.namesake
    elif kind == "8" and 37 in tags:
        by_id[member, 37, tags[37]] = request


def _check(recording: Recording, request: _Sent) -> None:
    tags, kind = request.tags, request.tags[35]
    missing = [str(tag) for tag in _REQUIRED.get(kind, ()) if tag not in tags]
    if kind in ("D", "S") and not tags.keys() & {55, 48}:
        missing.append("55")
    if kind in ("F", "G") and not tags.keys() & {41, 37}:
        missing.append("41")
    if problem := request.logged.problem or (missing and f"the message 35={kind} has no tag {', '.join(missing)}"):
        raise ParkettError(f"{recording.place(request.logged.line)}: {problem}; mend the line, or delete it")


def _body(request: _Sent, order: _Sent) -> list[tuple[int, str]]:
    fields = [(tag, value) for tag, value in request.logged.fields if tag not in _DROPPED]
    if request.logged.version < "FIX.4.3" and request.tags.get(47) in ("A", "P") and 528 not in request.tags:
        fields = [(528 if tag == 47 else tag, value) for tag, value in fields]  # Rule80A became OrderCapacity
    inherited = (54,) if request.tags.keys() & {55, 48} else (55, 48, 22, 54)
    return fields + [(tag, order.tags[tag]) for tag in inherited if tag in order.tags and tag not in request.tags]
