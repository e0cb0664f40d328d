"""The time and the length of each of the hierarchy's shortcuts."""

from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.packed_vector import pack
from arcway.dataset.parts import view_parts
from arcway.roads.model import LENGTH, TIME, HierarchyMeasures, Roads
from arcway.roads.shortcut_measures import measure_shortcuts

from .context import BuildContext

NEEDS = {"hierarchy": Hierarchy}


def build(context: BuildContext) -> HierarchyMeasures:
    roads, hierarchy = view_parts(context.part, Roads), context.part("hierarchy", Hierarchy)
    measures = (measure_shortcuts(roads, hierarchy, column) for column in (TIME, LENGTH))
    return HierarchyMeasures(*map(pack, measures))
