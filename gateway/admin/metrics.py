"""The venue's figures, for Prometheus.

A scrape takes no turn, so it is answered while the disk hangs. It needs no token, so no label names a member, a
session or an instrument, and no figure tells of a price, a trade or why a logon failed.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import get_args

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from engine.phases import Phase
from engine.timetable import SECOND_US
from gateway.settings.venue import SessionSettings
from gateway.venue.meters import BOUNDS_US, Durations
from gateway.venue.venue import Venue

_ROLES = get_args(SessionSettings.model_fields["role"].annotation)


def exposition(venue: Venue) -> bytes:
    registry = CollectorRegistry()
    registry.register(_VenueCollector(venue))
    ProcessCollector(namespace="parkett", registry=registry)
    return generate_latest(registry)


class _VenueCollector(Collector):
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def collect(self) -> Iterator[Metric]:
        yield from self._traffic()
        yield from self._queues()
        yield from self._state()

    def _traffic(self) -> Iterator[Metric]:
        meters = self._venue.pipeline.meters
        throttled = {"refused": meters.refusals.get("throttled", 0), "queued": meters.queued}
        yield _counter("requests", "Application messages read from members.", "type", meters.requests)
        yield _counter("rejects", "Refusals sent to members.", "code", meters.refusals)
        yield _counter("throttled", "Requests that a throttle did not let through at once.", "action", throttled)
        yield CounterMetricFamily("parkett_logons_refused", "Connections refused a FIX logon.", meters.refused_logons)
        yield _histogram("request_latency", "From the turn that read a request to its reply's release.", meters.latency)
        yield _histogram("commit_duration", "One write to the journal, with its sync.", meters.commits)

    def _queues(self) -> Iterator[Metric]:
        venue = self._venue
        depths = {
            "throttle": sum(len(session.queue) for session in venue.gate.waiting.values()),
            "commit": sum(len(batch.requests) for batch in venue.pipeline.commits.unreleased()),
        }
        unread = sum(link.unread_bytes for link in venue.switchboard.links())
        yield _gauge("queue_depth", "Requests that have been read, and are waiting.", "queue", depths)
        yield GaugeMetricFamily("parkett_unread_bytes", "Received on FIX connections, and not yet taken up.", unread)

    def _state(self) -> Iterator[Metric]:
        venue = self._venue
        counts = Counter((each.role, venue.channels[name].logged_on) for name, each in venue.roster.sessions.items())
        sessions = GaugeMetricFamily("parkett_sessions", "FIX sessions.", labels=["role", "state"])
        for role in _ROLES:
            sessions.add_metric([role, "logged_on"], counts[role, True])
            sessions.add_metric([role, "logged_out"], counts[role, False])
        yield sessions
        phases = Counter(task.instrument.phase for task in venue.markets.tasks.values())
        yield _gauge("instruments", "Listed instruments.", "phase", {str(phase): phases[phase] for phase in Phase})


def _counter(name: str, meaning: str, label: str, counts: Mapping[str, int]) -> Metric:
    return _filled(CounterMetricFamily(f"parkett_{name}", meaning, labels=[label]), counts)


def _gauge(name: str, meaning: str, label: str, counts: Mapping[str, int]) -> Metric:
    return _filled(GaugeMetricFamily(f"parkett_{name}", meaning, labels=[label]), counts)


def _filled(family: CounterMetricFamily | GaugeMetricFamily, counts: Mapping[str, int]) -> Metric:
    for value, count in counts.items():
        family.add_metric([value], count)
    return family


def _histogram(name: str, meaning: str, durations: Durations) -> Metric:
    bounds = [*(str(bound / SECOND_US) for bound in BOUNDS_US), "+Inf"]
    buckets = list(zip(bounds, accumulate(durations.counts), strict=True))
    return HistogramMetricFamily(f"parkett_{name}_seconds", meaning, buckets, durations.total_us / SECOND_US)
