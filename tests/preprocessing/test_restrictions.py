import itertools

import pytest

BLOCK = """
        d---e
        |   |
    a---b---c
        |
        s
"""
BLOCK_WAYS = ["sb", "ba", "bc", "ce", "ed", "db"]

# Two crossroads, with a long way round between them.
LADDER = """
    x-----------------------y
    |                       |
    |   n       m       o   |
    |   |       |       |   |
    a---b---c---d-------e---f
        |       |       |
        s       t       u
"""
LADDER_WAYS = ["ab", "bc", "cd", "de", "ef", "nb", "sb", "md", "td", "oe", "ue", "axyf"]


def test_no_left_turn_goes_another_way(draw):
    town = draw(BLOCK, ways=BLOCK_WAYS, restrictions=[("no_left_turn", "sb", "b", "ba")])
    assert town.route("s", "a") in ("sbcedba", "sbdecba")
    assert town.route("a", "s") == "abs"
    assert town.route("s", "c") == "sbc"


def test_only_straight_on_leaves_one_exit(draw):
    town = draw(BLOCK, ways=BLOCK_WAYS, restrictions=[("only_straight_on", "sb", "b", "db")])
    assert town.route("s", "c") == "sbdec"
    assert town.route("s", "a") == "sbdecba"


def test_two_demands_that_contradict_each_other_leave_no_way_on(draw):
    both = [("only_straight_on", "db", "b", "sb"), ("only_right_turn", "db", "b", "ba")]
    assert draw(BLOCK, ways=BLOCK_WAYS, restrictions=both).route("d", "s") == "decbs"


def test_only_u_turn_leaves_the_u_turn_alone(draw):
    town = draw(BLOCK, ways=BLOCK_WAYS, restrictions=[("only_u_turn", "bc", "b", "bc")])
    assert town.route("c", "s") == "cedbs"


def test_no_entry_bans_every_from(draw):
    town = draw(BLOCK, ways=BLOCK_WAYS, restrictions=[("no_entry", ["sb", "ba"], "b", "bc")])
    assert town.route("s", "c") == "sbdec"
    assert town.route("a", "c") == "abdec"


def test_no_exit_bans_every_to(draw):
    town = draw(BLOCK, ways=BLOCK_WAYS, restrictions=[("no_exit", "sb", "b", ["ba", "bc"])])
    assert town.route("s", "c") == "sbdec"
    assert town.route("s", "a") == "sbdecba"


@pytest.mark.parametrize(
    ("tags", "binds"),
    [
        ({"restriction": "no_right_turn", "except": "bicycle;motorcar"}, False),
        ({"restriction:bus": "no_right_turn"}, False),
        ({"restriction:motorcar": "no_right_turn"}, True),
    ],
)
def test_a_restriction_binds_the_modes_that_it_names(draw, tags, binds):
    town = draw(BLOCK, ways=BLOCK_WAYS, restrictions=[(tags, "sb", "b", "bc")])
    assert town.route("s", "c") == ("sbdec" if binds else "sbc")


def test_broken_restrictions_are_skipped_and_counted(draw):
    broken = [
        ("no_left_turn", "sb", "b", "gone"),
        ("no_left_turn", "sb", [], "ba"),
        ("only_left_turn", "sb", "b", "ed"),
    ]
    town = draw(BLOCK, ways=BLOCK_WAYS, restrictions=broken)
    assert town.route("s", "a") == "sba"
    assert town.skipped == {
        "restrictions: a member is missing, or closed to this profile": 2,
        "restrictions: the members do not connect": 1,
    }


@pytest.mark.parametrize(
    "banned",
    [
        pytest.param(["sbcdm"], id="a chain of via ways"),
        pytest.param(["sbcdm", "nbcdt"], id="shared via ways"),
        pytest.param(["sbcdm", "sbcdt", "nbcdeo"], id="shared beginnings"),
        pytest.param(["sbcdeo", "bcdeu", "mdeo"], id="overlapping"),
        pytest.param(["nbcdeu", "cdt"], id="a via node inside"),
    ],
)
def test_via_ways_ban_just_their_own_sequences(draw, banned):
    def restriction(marks):
        pairs = map("".join, itertools.pairwise(marks))
        first, *via, last = (pair if pair in LADDER_WAYS else pair[::-1] for pair in pairs)
        return "no_left_turn", first, via or marks[1], last

    town = draw(LADDER, ways=LADDER_WAYS, restrictions=list(map(restriction, banned)))
    free = draw(LADDER, ways=LADDER_WAYS, techniques="ch")
    for ends in itertools.permutations("nsmtouc", 2):
        route, direct = town.route(*ends), free.route(*ends)
        assert not any(sequence in route for sequence in banned)
        assert route == direct or any(sequence in direct for sequence in banned)


def test_only_over_via_ways_holds_to_its_end(draw):
    only = ("only_left_turn", "sb", ["bc", "cd"], "md")
    town = draw(LADDER, ways=LADDER_WAYS, restrictions=[only])
    assert town.route("s", "t") == "sbcdmdt"
    assert town.route("s", "n") == "sbcdmdcbn"
    assert town.route("n", "t") == "nbcdt"


def test_a_route_may_start_and_end_inside_a_restriction(draw):
    picture = LADDER.replace("b---c", "b-1-c")
    ban = ("no_left_turn", "sb", ["bc", "cd"], "md")
    town = draw(picture, ways=LADDER_WAYS, restrictions=[ban])
    assert town.route("1", "m") == "bcdm"
    assert town.route("s", "1") == "sbc"
    assert "sbcdm" not in town.route("s", "m")
    assert town.route("s", "1", "m") != "sbc bcdm"
