"""Runs the traders in steps, one after another, and keeps their sessions connected."""

import re
import threading
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from random import Random

import structlog

from engine.phases import Phase
from gateway.client.connection import Client, ClientError
from gateway.client.traders.board import Board
from gateway.client.traders.strategies import STRATEGIES, Fund
from gateway.client.traders.trader import Trader
from gateway.errors import ParkettError
from gateway.settings.venue import SessionSettings, Settings

STEP_S = 0.5
DATA_SESSION = "SIM-DATA"
_TRADING_SESSION = re.compile(rf"SIM-({'|'.join(STRATEGIES)})\d*")
_LIST_STEPS = 20
_LONGEST_RETRY_STEPS = 16
_FIRST_SHOCK_STEPS, _SHOCK_STEPS = (80, 140), (240, 480)
_NEVER_SHOCKED = ("ACME", "AAPL")  # the manual's examples count on their prices, and on their being open

Connect = Callable[[SessionSettings], Client]


@dataclass
class _Seat:
    session: SessionSettings
    trader: Trader | None  # None: the market data session
    client: Client | None = None
    failures: int = 0
    retry_at: int = 0
    problem: str = ""


class Floor:
    def __init__(self, settings: Settings, connect: Connect, seed: int) -> None:
        seed += 1_000_003 * (settings.partition or 0)  # or each partition's prices would take the same path
        self.board = Board(settings)
        self.stopping = threading.Event()
        self.crashes = 0
        self._connect = connect
        self._log = structlog.get_logger(**({} if settings.partition is None else {"partition": settings.partition}))
        self._step = 0
        self._prices, self._news = Random(f"{seed} prices"), Random(f"{seed} news")
        self._shock_at = self._news.randint(*_FIRST_SHOCK_STEPS)
        self._last_shocked = ""
        self._reported: set[str] = set()
        self._seats = [
            _Seat(session, strategy(Random(f"{seed} {session.comp_id}"), session.orders_per_second))
            for name, strategy in STRATEGIES.items()
            for session in settings.sessions
            if (found := _TRADING_SESSION.fullmatch(session.comp_id)) and found[1] == name
        ]
        data = next((each for each in settings.sessions if each.comp_id == DATA_SESSION), None)
        if data is None or not self._seats:
            names = ", ".join(f"SIM-{name}" for name in STRATEGIES)
            raise ParkettError(f"the traders need a session {DATA_SESSION} in the configuration, and any of {names}")
        self._data = _Seat(data, None)
        for seat in (self._data, *self._seats):
            if seat.session.password_hash is not None:
                raise ParkettError(f"{seat.session.comp_id} has a password_hash; the traders need its password")
            if seat.session.password is not None:
                seat.session.password.get_secret_value()  # raises now if its file or variable is missing
        self.traders = {seat.session.comp_id: seat.trader for seat in self._seats if seat.trader}
        for trader in self.traders.values():
            if isinstance(trader, Fund):
                trader.colleagues = list(self.traders.values())

    def run(self) -> None:
        """Until `stopping` is set."""
        try:
            self.step()
            while not self.stopping.wait(STEP_S):
                self.step()
        finally:
            self.close()

    def step(self) -> None:
        self._step += 1
        with self._attending(self._data):
            if client := self._client_of(self._data):
                self.board.refresh(client)
                if self.board.is_list_stale or self._step % _LIST_STEPS == 0:
                    self.board.read_list(client)
        if self._data.client is None:
            securities = []  # nobody trades blind, but the sessions stay alive
        elif securities := list(self.board.securities.values()):
            for security in securities:
                security.move(self._prices)
            self._shock_if_due()
        for seat in self._seats:
            with self._attending(seat):
                if seat.trader and self._client_of(seat):
                    seat.trader.step(securities)
                    self._report_refusals(seat.session.comp_id, seat.trader)
        for security in securities:
            security.shock = None

    def close(self) -> None:
        for seat in (*self._seats, self._data):
            self._hang_up(seat)
        refusals = sum((each.refusals for each in self.traders.values()), Counter[str]())
        self._log.info(
            "traders_stopped", requests=sum(each.requests for each in self.traders.values()), refused={**refusals}
        )

    def _shock_if_due(self) -> None:
        if self._step < self._shock_at:
            return
        open_now = [each for each in self.board.securities.values() if each.phase is Phase.CONTINUOUS]
        if exposed := [each for each in open_now if each.jump() and each.symbol not in _NEVER_SHOCKED]:
            security = self._news.choice([each for each in exposed if each.symbol != self._last_shocked] or exposed)
            self._last_shocked = security.symbol
            security.take_shock(self._news)
            self._shock_at = self._step + self._news.randint(*_SHOCK_STEPS)
            self._log.info("shock", symbol=security.symbol, side=security.shock)

    def _client_of(self, seat: _Seat) -> Client | None:
        if seat.client is None and self._step >= seat.retry_at and not self.stopping.is_set():
            seat.client = self._connect(seat.session)
            if seat.trader:
                seat.trader.attach(seat.client)
            else:
                self.board.forget_subscriptions()
            if seat.problem:
                self._log.info("trader_connected", session=seat.session.comp_id)
            seat.failures, seat.problem = 0, ""
        return seat.client

    @contextmanager
    def _attending(self, seat: _Seat) -> Iterator[None]:
        """One session's trouble does not stop the others. It starts afresh on a new connection."""
        try:
            yield
        except ClientError as error:
            if str(error) != seat.problem and not self.stopping.is_set():
                self._log.warning("trader_disconnected", session=seat.session.comp_id, reason=str(error))
            self._retry_later(seat, str(error), min(2 << seat.failures, _LONGEST_RETRY_STEPS))
        except ParkettError:
            raise
        except Exception:
            self.crashes += 1
            self._log.error("trader_crashed", session=seat.session.comp_id, exception=traceback.format_exc())
            self._retry_later(seat, "crashed", _LONGEST_RETRY_STEPS)

    def _retry_later(self, seat: _Seat, problem: str, steps: int) -> None:
        self._hang_up(seat)
        seat.failures, seat.problem, seat.retry_at = min(seat.failures + 1, 8), problem, self._step + steps

    def _hang_up(self, seat: _Seat) -> None:
        client, seat.client = seat.client, None
        if client is not None:
            client.close()
        if seat.trader:
            seat.trader.detach()

    def _report_refusals(self, comp_id: str, trader: Trader) -> None:
        """Each cause once, but for the races that any trader loses now and then."""
        for code in trader.refusals.keys() - {"too_late", "phase"}:
            if (key := f"{comp_id} {code}") not in self._reported:
                self._reported.add(key)
                self._log.warning("trader_refused", session=comp_id, code=code)
