"""What the command says at its end."""

import logging

from .rows import PlanRows

log = logging.getLogger("arcway")

_MOST_NAMED = 10


def log_summary(rows: PlanRows) -> None:
    stops, km, hours = (
        sum(tour.totals[name] for tour in rows.tours) for name in ("stops", "km", "hours")
    )
    log.info(
        f"Tours: {len(rows.tours):,}, with {stops:,} of {stops + len(rows.unassigned):,} stops, "
        f"{km:,.1f} km and {hours:,.1f} hours."
    )
    _list("Unassigned", [f"{cells['stop'][:60]}: {cells['reason']}" for cells in rows.unassigned])
    late = [step for tour in rows.tours for step in tour.steps if "late_min" in step]
    _list("Late", [f"{s['stop'][:60]}: {s['vehicle']} by {s['late_min']} min" for s in late])


def _list(title: str, lines: list[str]) -> None:
    if lines:
        more = [f"and {len(lines) - _MOST_NAMED:,} more"] * (len(lines) > _MOST_NAMED)
        log.warning("\n  ".join([f"{title}: {len(lines):,}", *lines[:_MOST_NAMED], *more]))
