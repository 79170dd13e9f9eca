"""How many visitors the server has, whether it has room for more, and how often their pages may ask for news."""

import os
import threading
import time

from amcore.base.limits import Range
from amcore.server.jobs import Visitor
from amcore.server.turnstile import Turnstile

PLACES = 300  # for active visitors
LONGEST_DELAY = 2.0  # seconds by which pages may be overdue before newcomers have to wait
CROWD = 25  # active visitors, from which on the server does first what somebody is looking at
RUSH = 6  # newcomers within three seconds, which is how a crowd begins
QUESTIONS = 25  # a second, of all waiting pages together
BUSY = 0.4  # of the time spent on drawing, beyond which no work is done ahead
RECOUNT = 0.5  # seconds after which those who have gone are no longer counted


class Recent:
    """The visitors who were seen within so many seconds, and are still connected."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._lock, self._counted = seconds, threading.Lock(), 0.0
        self._seen: dict[Visitor, float] = {}

    def see(self, visitor: Visitor) -> None:
        with self._lock:
            self._seen[visitor] = time.monotonic()

    def __len__(self) -> int:
        if (now := time.monotonic()) > self._counted + RECOUNT:
            with self._lock:
                since, self._counted = now - self._seconds, now
                self._seen = {each: seen for each, seen in self._seen.items() if seen > since and each.connected()}
        return len(self._seen)


class Hall:
    def __init__(self) -> None:
        self.places = Range("AMCORE_VISITORS", 1, 100_000, whole=True).parse(
            os.environ.get("AMCORE_VISITORS", str(PLACES))
        )
        self.active, self.arrived, self._waiting = Recent(60), Recent(3), Recent(15)
        self.turnstile = Turnstile()

    def has_room(self) -> bool:
        """Whether a newcomer may come in."""
        return len(self.active) < self.places and self.turnstile.delay < LONGEST_DELAY

    def is_crowded(self) -> bool:
        return len(self.active) >= CROWD or len(self.arrived) >= RUSH

    def is_busy(self) -> bool:
        """Whether a crowd's pages and clicks need all the time that there is."""
        return self.is_crowded() and self.turnstile.busy > BUSY

    def pace(self, visitor: Visitor, seconds: float) -> float:
        """The wait before a page's next question, which is longer than these seconds if many pages are waiting."""
        self._waiting.see(visitor)
        visitor.pace = len(self._waiting) / QUESTIONS
        return max(seconds, visitor.pace)
