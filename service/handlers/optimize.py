"""/optimize: a fleet's tours."""

from arcway.base.extras import MissingExtraError
from arcway.fleet.planning import DEFAULT_TIME_LIMIT_S, plan_day

from ..limits import fleet_of
from ..loaded_dataset import LoadedDataset
from ..protocol.errors import ProtocolError
from ..protocol.messages import Reply, encode_json
from ..protocol.query import Query

_NICENESS = 10  # so that routes go first
_SHARE_OF_DEADLINE = 0.25  # so that requests which wait for each other still end in time


def answer(loaded: LoadedDataset, query: Query) -> Reply:
    fleet, settings = fleet_of(loaded, query), loaded.settings
    usual_s = min(DEFAULT_TIME_LIMIT_S, _SHARE_OF_DEADLINE * settings.max_query_s)
    fleet.problem.time_limit = fleet.problem.time_limit or min(usual_s, settings.max_optimize_s)
    try:
        return Reply(200, encode_json(dict(plan_day(fleet, threads=1, niceness=_NICENESS))))
    except MissingExtraError as error:
        raise ProtocolError("NotImplemented", f"{error}, on the server.") from error
