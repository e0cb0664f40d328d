"""What a run says at its end: how its rows came out, and what looks wrong."""

import logging
import math
from collections import Counter

from arcway.queries.points.snap import FAR_M

from .answers import NO_ROUTE, OK
from .formats import Block

log = logging.getLogger("arcway")

_ADVICE = {NO_ROUTE: " Check the profile, --exclude, and that the map joins the points."}


class Report:
    def __init__(self) -> None:
        self._outcomes: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        self._far_points: dict[tuple[float, float], float] = {}

    @property
    def row_count(self) -> int:
        return self._outcomes.total()

    def add(self, block: Block) -> None:
        for status, count in Counter(block.statuses).items():
            outcome = status.partition(" (")[0]
            self._outcomes[outcome] += count
            self._examples.setdefault(outcome, status)
        self._far_points |= block.far_points

    def log(self) -> None:
        outcomes = self._outcomes
        log.info("Rows: %s.", ", ".join(f"{n:,} {what}" for what, n in outcomes.items()) or "none")
        if far := self._far_points:
            (lon, lat), gap_m = max(far.items(), key=lambda item: item[1])
            log.warning(
                f"Warning: {len(far):,} of the points {'lie' if len(far) > 1 else 'lies'} over "
                f"{FAR_M:,} m from any road, such as {lon:.7g},{lat:.7g}"
                f"{f' ({gap_m:,.0f} m)' if gap_m < math.inf else ''}. Look at the snap distances, "
                "or pass --radius METRES to leave such points without a route."
            )
        if 2 * (failed := self.row_count - outcomes[OK]) > self.row_count:
            cause = next(outcome for outcome, _ in outcomes.most_common() if outcome != OK)
            log.warning(
                f"Warning: most rows failed, {failed:,} of {self.row_count:,}. The commonest "
                f"cause, in {outcomes[cause]:,}: {self._examples[cause]}.{_ADVICE.get(cause, '')}"
            )
