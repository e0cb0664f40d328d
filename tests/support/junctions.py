"""Drawn junctions, with what a driver should be told at each. A column is 5 m, and a row 10 m."""

from typing import NamedTuple


class Junction(NamedTuple):
    picture: str
    ways: dict
    routes: dict  # from two marks to the steps between departure and arrival
    nodes: dict | None = None
    scale: float = 0.2


def road(name, highway="primary", **tags):
    return {"name": name, "highway": highway, **{k.replace("__", ":"): v for k, v in tags.items()}}


def one_way(name, highway="primary", **tags):
    return road(name, highway, oneway="yes", **tags)


RING, RAMP = one_way(None, junction="roundabout"), one_way(None, "motorway_link")
_DUAL = """
                    n

                    |
    f---------------e---------------d
    a---------------b---------------c
                    |

                    s
"""
_TWO_DUALS = """
                    n   m

                    |   |
    h---------------g---f---------------e
    a---------------b---c---------------d
                    |   |

                    s   t
"""
_SLIP = """
                              n

    a-----------b-------------c---------------d
                      l       |
                              |
                              e
                              |

                              s
"""
_SLIP_WAYS = {"abcd": road("Ash"), "nces": road("Elm")}
_ROUND = """
                        n


                        c
    w               d       b               e
                        a


                        s
"""
_ROUND_WAYS = {"abcda": RING, "sa": road("S"), "be": road("E"), "cn": road("N"), "dw": road("W")}
_LINE = "a-----------b-----------c-----------d"


def _along(*tags, **routes):
    return Junction(_LINE, dict(zip(("ab", "bc", "cd"), tags, strict=True)), routes, scale=1)


def _roundabout(routes, **arms):
    return Junction(_ROUND, _ROUND_WAYS | arms, routes, scale=0.6)


JUNCTIONS = {
    "a dual carriageway": Junction(
        _DUAL,
        {"abc": one_way("Ash"), "def": one_way("Ash"), "nebs": road("Elm", "residential")},
        {
            "af": ["continue uturn Ash"],
            "an": ["turn left Elm"],
            "as": ["turn right Elm"],
            "sf": ["turn left Ash"],
            "sn": [],
        },
    ),
    "a gap in the median": Junction(
        _DUAL,
        {"abc": one_way("Ash"), "def": one_way("Ash"), "be": one_way(None, "primary_link")},
        {"af": ["continue uturn Ash"], "ac": []},
    ),
    "two dual carriageways": Junction(
        _TWO_DUALS,
        {"abcd": one_way("Ash"), "efgh": one_way("Ash")}
        | {"ngbs": one_way("Elm"), "tcfm": one_way("Elm")},
        {"am": ["turn left Elm"], "as": ["turn right Elm"], "ah": ["continue uturn Ash"], "ad": []},
    ),
    "a street that changes its name in the median": Junction(
        _DUAL,
        {"abc": one_way("Ash"), "def": one_way("Ash"), "ebs": road("Elm"), "ne": road("Oak")},
        {"an": ["turn left Oak"]},
    ),
    "a slip lane": Junction(
        _SLIP,
        _SLIP_WAYS | {"ble": one_way(None, "primary_link")},
        {"as": ["turn right Elm"], "ad": [], "an": ["turn left Elm"]},
    ),
    "a slip lane with its road's name": Junction(
        _SLIP, _SLIP_WAYS | {"ble": one_way("Ash")}, {"as": ["turn right Elm"]}
    ),
    "a turn lane drawn as its own way": Junction(
        """
                                      n

                        l-------------e
        a-------b---------------------c---------------d

                                      s
        """,
        {"abcd": one_way("Ash"), "ble": one_way("Ash"), "necs": road("Elm")},
        {"an": ["turn left Elm"]},
    ),
    "a staggered crossing": Junction(
        """
                          n

        a-----------b-----c-----------d

                    s
        """,
        {"abcd": road("Ash"), "sb": road("Elm", "tertiary"), "cn": road("Elm", "tertiary")},
        {"sn": [], "sd": ["end of road right Ash"]},
        scale=0.015,
    ),
    "two turns a block apart": Junction(
        """
                          n

        a-----------b-----c-----------d

                    s
        """,
        {"abcd": road("Ash"), "sb": road("Elm", "tertiary"), "cn": road("Elm", "tertiary")},
        {"sn": ["end of road right Ash", "turn left Elm"]},
        scale=0.6,
    ),
    "a roundabout": _roundabout(
        {
            "se": ["roundabout 1 E", "exit roundabout 1 E"],
            "sw": ["roundabout 3 W", "exit roundabout 3 W"],
            "aw": ["exit roundabout 3 W"],
        }
    ),
    "a road through a roundabout": _roundabout({"sn": []}, ac=road("S"), cn=road("S")),
    "a roundabout with a destination-only arm": _roundabout(
        {"sn": ["roundabout 2 N", "exit roundabout 2 N"]}, be=road("E", access="destination")
    ),
    "a roundabout with a driveway": _roundabout(
        {
            "sn": ["roundabout 1 N", "exit roundabout 1 N"],
            "se": ["roundabout 1 E", "exit roundabout 1 E"],
        },
        be=road("E", "service"),
    ),
    "a roundabout with a name": _roundabout(
        {"sn": ["rotary 2 N", "exit rotary 2 N"]}, abcda=RING | {"name": "Star"}
    ),
    "a roundabout whose arms share a node": Junction(
        """
                        n

                        c
                    d       b
                        a


                w               s           e
        """,
        {"abcda": RING, "sa": road("S"), "ae": road("E"), "cn": road("N"), "aw": road("W")},
        {
            "se": ["roundabout 1 E"],
            "sn": ["roundabout 2 N", "exit roundabout 2 N"],
            "sw": ["roundabout 3 W", "exit roundabout 3 W"],
        },
        scale=0.6,
    ),
    "a small round junction": Junction(
        _ROUND,
        _ROUND_WAYS,
        {
            "se": ["roundabout turn right E"],
            "sn": ["roundabout turn straight N"],
            "sw": ["roundabout turn left W"],
        },
        scale=0.1,
    ),
    "a named bridge": _along(road("Ash"), road("Old Bridge", bridge="yes"), road("Ash"), ad=[]),
    "a bridge to another street": _along(
        road("Ash"), road("Old Bridge", bridge="yes"), road("Elm"), ad=["new name straight Elm"]
    ),
    "a name with a suffix": _along(road("Ash"), road("Ash North"), road("Ash"), ac=[], ad=[]),
    "a ref with a suffix": _along(
        road(None, ref="B 3"), road(None, ref="B 3;E 45"), road(None, ref="B 3a"), ad=[]
    ),
    "a ref with another digit": _along(
        road(None, ref="B 3"), road(None, ref="B 31"), road(None), ad=["new name straight"]
    ),
    "a name change at a sharp bend": Junction(
        "a-----------b\n\n\n            c",
        {"ab": road("Ash"), "bc": road("Elm")},
        {"ac": ["new name right Elm"], "ca": ["new name left Ash"]},
    ),
    "a forced turn": Junction(
        "a-----------b-----------d\n\n\n            c",
        {"ab": one_way("Ash"), "bc": one_way("Elm"), "db": one_way("Oak")},
        {"ac": ["turn right Elm"]},
    ),
    "a turn just past a side road": Junction(
        """
        a---------------b-c---------------d


                        s t
        """,
        {"abcd": road("Ash"), "bs": road("Elm", "tertiary"), "ct": road("Oak", "tertiary")},
        {"at": ["turn right Oak"], "as": ["turn right Elm"]},
    ),
    "a Y where the road bends": Junction(
        """
                                    l


        a---------------b

                                    r
        """,
        {"abl": road("Ash", "tertiary"), "br": road("Elm", "tertiary")},
        {"al": ["fork slight left Ash"], "ar": ["fork slight right Elm"]},
    ),
    "the road turns off": Junction(
        "a-----------b-----------d\n\n\n            c",
        {"abc": road("Ash"), "bd": road("Elm")},
        {"ac": ["continue right Ash"], "ad": ["turn straight Elm"]},
    ),
    "two motorways join": Junction(
        """
        a-------------------b-------------------c
        e
        """,
        {"abc": one_way("M1", "motorway"), "eb": one_way("M2", "motorway")},
        {"ec": ["merge slight left M1"], "ac": []},
    ),
    "three branches": Junction(
        """
                                        l
        a-------------------b-----------m
                                        r
        """,
        {"ab": one_way("M1", "motorway")}
        | {f"b{end}": one_way(end.upper(), "motorway") for end in "lmr"},
        {"al": ["fork slight left L"], "am": ["fork straight M"], "ar": ["fork slight right R"]},
    ),
    "branches that cross just after the split": Junction(
        """
                                                                          r
                                                          p
        a-----------------------------------b
                                                          q
                                                                          l
        """,
        {"ab": one_way("M1", "motorway")}
        | {"bpl": one_way("L", "motorway"), "bqr": one_way("R", "motorway")},
        {"al": ["fork slight left L"], "ar": ["fork slight right R"]},
        scale=0.02,
    ),
    "a motorway exit": Junction(
        """
        a-------------------b-------------------c
                                                e
        """,
        {"abc": one_way("M1", "motorway"), "be": RAMP},
        {"ae": ["off ramp slight right"], "ac": []},
        nodes={"b": {"highway": "motorway_junction", "ref": "12", "name": "Ashby"}},
    ),
}
