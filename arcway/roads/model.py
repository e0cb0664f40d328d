"""The parts of a dataset that tie its graph to the ground.

The *ways* are shared by all profiles. A way's shape is a run of *points*, and a *segment* joins a
point to the next and has that point's number. Each profile cuts the ways that it can use into
*edges*, at its own junctions. A *directed edge* is numbered 2 * edge along its way and
2 * edge + 1 against it. A *position* is a place on an edge: a point's number, plus the share of
the segment that follows it.

The *turn graph* has a node for every directed edge that is ever open, and copies of those that lie
inside a restriction with via ways. An arc is a turn. The *metric* gives it the cost of the directed
edge that it leaves, plus that of the turn itself. What is open only to a smaller vehicle, or at
certain hours, is *barred*: its arcs weigh INFINITY, or a private road's penalty, until a request
lifts that.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import Graph
from arcway.base.arrays import F32, F64, I32, I64, U8, U16, U32, Bools, frozen
from arcway.base.block_vector import NO_BLOCKS, BlockVector
from arcway.base.compiled import packed
from arcway.base.packed_vector import NO_ITEMS, PackedVector

UNITS_PER_WHOLE = 100  # lengths are in centimetres, and times in centiseconds

# Columns of a metric's rows. Add 1 to a time's or a weight's for the direction against the way.
LENGTH, TIME, WEIGHT = 0, 1, 3
COLUMNS = 5

# Columns of Names.signs. Add 1 to DESTINATIONS and LANES for the direction against the way.
NAME, REF, EXITS, DESTINATIONS, EXIT_NAME, PRONUNCIATION, LANES = 0, 1, 2, 3, 5, 6, 7
NO_BEARING = 360

# Bits of Connections.uses. Shift by 1 for the direction against the way.
OPEN, LEADS_TO_MAINLAND, FED_BY_MAINLAND = 1, 4, 16

# A rule's verdict: 0 changes nothing, 1 and 2 make a road that many steps more private.
CLOSED = 3
MEASURED = 1
MEASURES = "height", "width", "length", "weight", "axle_load", "hazmat"
HOURS = len(MEASURES)  # in place of a measure: a condition on the time

SLOTS_PER_DAY = 96  # of typical speeds
SLOTS_PER_WEEK = 7 * SLOTS_PER_DAY
WHOLE_SCALE = 1 << 14

PLACES = "city", "town", "suburb", "village", "quarter", "neighbourhood", "hamlet"

SAMPLE_CM = 3000  # the longest piece of a segment between two heights
WHOLE_SHARE = (1 << 14) - 1  # of Metric.shares

FANOUT = 8  # of the segment tree
POINTS_PER_BLOCK = 4  # of Edges.first_in_block

_NO_NUMBERS = frozen(np.zeros(0, np.int64))


# What all profiles share


@packed
class Shapes(NamedTuple):
    lonlat_e7: I32  # [point, 2]
    length_cm: PackedVector  # from the way's first point to this one
    node_id: PackedVector  # OpenStreetMap's


@packed
class Ways(NamedTuple):
    """A way that a clipped map has gaps in comes as several, with one id."""

    osm_id: PackedVector
    sign: PackedVector  # a row of Names.signs


@packed
class Texts(NamedTuple):
    first_byte: U32  # of each text. Text 0 is empty.
    utf8: U8

    def read(self, number: int) -> str:
        first, end = self.first_byte[number : number + 2]
        return self.utf8[first:end].tobytes().decode()


@packed
class Names(NamedTuple):
    signs: U32  # [sign, 9]: numbers of texts, and of sets of lanes
    texts: Texts
    first_lane: U32  # of each set of lanes. Set 0 is empty.
    arrows: U16  # of each lane, from left to right: see lanes.py


@packed
class SegmentTree(NamedTuple):
    """A packed R-tree. Box 0 is the root, and box b holds boxes FANOUT * b + 1 and onwards.

    The boxes from `first_leaf` on hold runs of FANOUT segments instead.
    """

    boxes: I32  # [box, 4]: the centre and the half size, so that a box may span longitude 180
    first_leaf: int
    segment: U32  # in the leaves' order


class TagSets(NamedTuple):
    """Each combination of routing tags that the map has, once."""

    first_tag: U32
    tags: U32  # [tag, 2]: the numbers of a key and of a value
    texts: Texts
    way_count: U32  # how many ways of the map have each set, also those that no profile can use


class Restrictions(NamedTuple):
    tags: U32  # the tag set of each relation
    first_member: U32
    role: U8  # of each member: from way, via node, via way or to way
    osm_id: I64


class Attributes(NamedTuple):
    """What the map says of the roads, whoever uses them: access, limits, lanes and hours."""

    tag_sets: TagSets
    way_tags: PackedVector
    first_point: PackedVector  # of each way
    node_id: PackedVector  # sorted: the nodes on the roads that have tags, such as barriers
    node_tags: PackedVector
    restrictions: Restrictions
    way_zone: PackedVector  # a number in `zones`
    zones: Texts  # the names of time zones


@packed
class Heights(NamedTuple):
    """A *level* counts decimetres above `floor_dm`, and is 0 where the height is unknown.

    A segment runs straight, unless it is cut into equal pieces by inner samples.
    """

    at_point: PackedVector  # twice the level, plus 1 if the next segment has inner samples
    floor_dm: int
    uneven_segment: U32  # sorted
    first_inner: U32  # of each of those
    inner: PackedVector  # levels
    covered_share: float  # of the roads' length


NO_HEIGHTS = frozen(
    Heights(NO_ITEMS, 0, np.zeros(0, np.uint32), np.zeros(0, np.uint32), NO_ITEMS, 0.0)
)


class Scenery(NamedTuple):
    """What the page draws beside the roads. A dataset has it only if its map has any."""

    place_name: Texts  # one for each place
    place_rank: U8  # a number in PLACES
    place_e7: I32  # [place, 2]
    first_ring: U32  # each body of water's run of rings, or a river's one line
    first_vertex: U32  # of each ring or line
    vertex_e7: I32  # [vertex, 2]
    is_area: Bools  # of each body of water. It is filled by the even-odd rule.


# What each profile has of its own


@packed
class Edges(NamedTuple):
    """They come in the order of their points."""

    span: U32  # [edge, 2]: its first and its last point
    way: PackedVector
    first_in_block: U32  # the first edge that ends after each block of points begins
    is_box_unused: Bools  # whether a box of the segment tree holds none of these edges
    kind: U16  # of each directed edge: see kinds.py
    bearing_deg: U16  # in which each directed edge sets off, or NO_BEARING


@packed
class TurnGraph(NamedTuple):
    first_out: U32
    head: U32
    directed_edge: U32  # of each node


@packed
class Connections(NamedTuple):
    """Where a route can start and end. The mainland is every large, strongly connected part."""

    first_node: U32  # each directed edge's nodes, the one that no restriction leads into first
    uses: U8  # of each edge
    island: U32  # of each edge: 0 on the mainland, or a number shared with its neighbours
    end_junction: U32  # of each directed edge
    first_arrival: U32  # each junction's run in `arrivals`
    arrivals: U32  # the directed edges that end at a junction, closed ones too


@packed
class Metric(NamedTuple):
    """All weights and times. An edge's costs grow evenly along it, unless it has running sums.

    On a map with heights, `shares` say how they grow on the edges without such sums.
    """

    arc_weight: U32
    arc_time_cs: PackedVector
    totals: PackedVector  # a row of COLUMNS for each edge
    first_sum: PackedVector  # of each edge: 1 more than its first point's row in `sums`, or 0
    sums: PackedVector  # a row of COLUMNS for each point, summed from its edge's first point
    is_measured: U8  # for each such row's segment before it: a bit for each direction's speed
    weight_unit: int  # in centiseconds or centimetres: more than 1 only on a continent
    restricted_entry: int  # the weight of entering a private edge from an open one
    barred_arc: U32
    barred_weight: U32  # what each of those weighs when it is open
    closed_edges: U32  # sorted: the directed edges on which a speed of 0 has closed a segment
    # See closed_segments.py. Where these are not stored, such edges are closed from end to end.
    closed_segments: I64 = _NO_NUMBERS  # sorted: the side, shifted by 32 bits, and the segment
    cut_arc: I64 = _NO_NUMBERS  # sorted
    cut_weight: I64 = _NO_NUMBERS
    # [segment, side]: by how much the share of the edge's time up to the segment's end exceeds that
    # of its length. It is doubled, and inverted if it is negative.
    shares: BlockVector = NO_BLOCKS
    weighs_length: int = 0  # 1 if the weights grow evenly all the same


class Conditions(NamedTuple):
    """Each says that a measure of the vehicle is above a limit, or that it is a certain time."""

    measure: U8  # a place in MEASURES, or HOURS
    limit: F64
    hours: Texts  # for each condition: its time zone, its country and its opening hours, by lines
    lonlat: F64  # [condition, 2], for the hours of the sun
    is_usual: Bools  # whether it holds for the profile's own vehicle, with no time given


@packed
class Rules(NamedTuple):
    """The signs that depend on the vehicle or on the time. Rule 0 has no condition, and no effect.

    A rule has an outcome for each truth value of its conditions, of which the first is bit 0.
    """

    of_edge: PackedVector  # of each directed edge
    of_arc: PackedVector  # a barrier's or a turn restriction's
    first_condition: U32  # each rule's run in `condition`
    condition: U32
    first_outcome: U32  # each rule's run in the next two
    verdict: U8
    speed: F32  # as a share of the metric's
    conditions: Conditions


@packed
class TypicalSpeeds(NamedTuple):
    """A directed edge's speed is the metric's, times its scale, times its pattern at that time."""

    pattern: PackedVector  # of each directed edge. Pattern 0 changes nothing.
    scale: PackedVector  # of each directed edge, in units of 1 / WHOLE_SCALE
    speeds: F32  # [pattern, slot], from Monday 00:00 in local time. The highest of each is 1.
    zone: U32  # of each pattern: a number in `Attributes.zones`


class LiveEdges(NamedTuple):
    state: PackedVector  # of each directed edge: 0, MEASURED or CLOSED


class HierarchyMeasures(NamedTuple):
    """For each arc of a contraction hierarchy, in the order of its `halves`."""

    time_cs: PackedVector
    length_cm: PackedVector


@packed
class EdgeFilter(NamedTuple):
    """What a costing keeps off."""

    is_active: bool
    kinds: int  # bits of Edges.kind
    closed: U8  # a bit for each edge, or empty
    verdict: U8  # of each rule, or empty
    of_edge: PackedVector  # as in Rules
    of_arc: PackedVector


NO_FILTER = frozen(
    EdgeFilter(False, 0, np.zeros(0, np.uint8), np.zeros(0, np.uint8), NO_ITEMS, NO_ITEMS)
)


@packed
class Roads(NamedTuple):
    """What the kernels on roads read. Each field but the last is the part of that name."""

    shapes: Shapes
    ways: Ways
    names: Names
    segment_tree: SegmentTree
    edges: Edges
    turn_graph: TurnGraph
    connections: Connections
    metric: Metric
    graph: Graph  # the turn graph with the metric's weights
    edge_filter: EdgeFilter = NO_FILTER

    def with_metric(self, metric: Metric) -> "Roads":
        return self._replace(metric=metric, graph=self.graph._replace(weight=metric.arc_weight))
