"""The measures that are taken within the interpreter under test. It prints JSON, and cannot import from `tests`."""

import json
import platform
import sys
import time
from pathlib import Path

import simplefix

from engine import Cancel, Enter, Instrument, Refused, Side, Terms, Tick, Traded, parse_price
from gateway.fix import codec
from gateway.settings.instruments import build_listing, build_rulebook
from gateway.settings.loader import load_settings

NOW_US, NOW = 1_772_618_400_000_000, "20260304-10:00:00.000"
READ_BYTES = 4096  # simplefix copies what is left of its buffer for each message, so larger reads would be unfair to it


def rows(path):
    return [line.split() for line in Path(path).read_text().splitlines()]


def timed(work, *arguments):
    started = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - started, result


def describe():
    return {"python": platform.python_version(), "package": str(Path(codec.__file__).parents[1])}


def engine_rate(flow_path, untimed, settings_path):
    settings, flow, untimed = load_settings(Path(settings_path)), rows(flow_path), int(untimed)
    listed = settings.instruments[0].completed(settings.markets, settings.rates)
    market = settings.markets[listed.market]
    rulebook = build_rulebook(listed.market, market, settings.timezone)
    instrument = Instrument(build_listing(listed, market, settings.rates), rulebook)
    commands = [
        Cancel(int(original) + 1)
        if kind == "F"
        else Enter(order_id, "GOOD", Terms(Side.BUY if side == "1" else Side.SELL, int(quantity), parse_price(price)))
        for order_id, (_, kind, original, _, side, quantity, price, *_) in enumerate(flow, 1)
    ]

    def run(share):
        kinds = []
        for command in share:
            kinds += map(type, instrument.handle(command, NOW_US))
        return kinds

    run([Tick(), *commands[:untimed]])
    seconds, kinds = timed(run, commands[untimed:])
    due = sum(replies.count("F") for *_, replies, _ in flow) // 2
    if Refused in kinds or kinds.count(Traded) != due:
        sys.exit(f"the engine refused {kinds.count(Refused)} and made {kinds.count(Traded)} trades, of {due}")
    return (len(commands) - untimed) / seconds


def codec_rates(flow_path):
    """Both sides start from tags and values, and must end with the same bytes; and the other way round."""
    requests = [
        (kind, [(11, str(number)), (55, symbol), (54, side), (38, quantity), *terms, (60, NOW)])
        for number, (_, kind, original, symbol, side, quantity, price, validity, *_) in enumerate(rows(flow_path))
        for terms in [[(41, original)] if kind == "F" else [(40, "2"), (44, price), (59, validity)]]
    ]
    (encoding_s, stream), (their_encoding_s, their_stream) = timed(encode, requests), timed(simple_encode, requests)
    reads = [stream[start : start + READ_BYTES] for start in range(0, len(stream), READ_BYTES)]
    (parsing_s, ids), (their_parsing_s, their_ids) = timed(parse, reads), timed(simple_parse, reads)
    count = len(requests)
    if stream != their_stream or not ids == their_ids == [str(number) for number in range(count)]:
        sys.exit("the codec and simplefix disagree")
    return {
        "Parsing": (count / parsing_s, count / their_parsing_s),
        "Encoding": (count / encoding_s, count / their_encoding_s),
    }


def encode(requests):
    encoder = codec.Encoder("FIX.4.4", "TRADER0", "PARKETT")
    return b"".join(
        encoder.encode(kind, number, NOW, "".join([codec.field(tag, value) for tag, value in fields]))
        for number, (kind, fields) in enumerate(requests, 1)
    )


def simple_encode(requests):
    messages = []
    for number, (kind, fields) in enumerate(requests, 1):
        message = simplefix.FixMessage()
        for tag, value in (
            (8, "FIX.4.4"),
            (35, kind),
            (34, number),
            (49, "TRADER0"),
            (56, "PARKETT"),
            (52, NOW),
            *fields,
        ):
            message.append_pair(tag, value)
        messages.append(message.encode())
    return b"".join(messages)


def parse(reads):
    decoder, ids = codec.Decoder(), []
    for data in reads:
        decoder.feed(data)
        while (message := decoder.next()) is not None:
            ids.append(message.get(11))
    return ids


def simple_parse(reads):
    parser, ids = simplefix.FixParser(), []
    for data in reads:
        parser.append_buffer(data)
        while (message := parser.get_message()) is not None:
            ids.append(message.get(11).decode())
    return ids


if __name__ == "__main__":
    measure = {"describe": describe, "engine": engine_rate, "codec": codec_rates}[sys.argv[1]]
    print(json.dumps(measure(*sys.argv[2:])))
