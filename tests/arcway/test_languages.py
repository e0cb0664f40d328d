"""Directions in words, and the names that a map has in other languages."""

import itertools
import re
import subprocess
import sys

import pytest

from arcway.base.errors import InvalidOptionsError
from arcway.languages import find_language, languages
from arcway.languages.catalogue import read_catalogue
from arcway.queries.guidance.model import MANEUVERS, MODES, MODIFIERS, TEXTS

TURN = dict.fromkeys(TEXTS, "") | {
    "maneuver": "turn",
    "modifier": "left",
    "mode": "driving",
    "exit": None,
    "bearing_after": 90,
    "name": "Elm",
}
BEFORE = TURN | {"name": "Ash"}
RING = {"maneuver": "roundabout"}
ARRIVE = {"maneuver": "arrive"}
EXIT = {
    "maneuver": "off ramp",
    "modifier": "slight right",
    "name": "",
    "exits": "12",
    "exit_name": "Ashby",
    "destinations": "A 1, A 4: Elmton, Oakham (North), Yewley",
}
SHAPE = re.compile(r"\[[^][{}]*\{\w+\}[^][{}]*\]|[][]|\{[^}]*\}|[{}]")


def written(tag, **step):
    return find_language(tag).instruction(BEFORE, TURN | step, BEFORE)


def spoken(tag, is_last_leg=True, is_ahead=True, **step):
    return find_language(tag).spoken(
        BEFORE, TURN | step, BEFORE, is_last_leg=is_last_leg, is_ahead=is_ahead
    )


def placeholders(message):
    return sorted(re.sub(r"[^][{}]*(\{\w+\})[^][{}]*", r"\1", p) for p in SHAPE.findall(message))


@pytest.mark.parametrize("tag", languages())
def test_a_catalogue_has_every_message_with_its_placeholders(tag):
    catalogue, source = read_catalogue(tag), read_catalogue("en").messages
    found = {key: placeholders(text) for key, text in catalogue.messages.items() if text}
    assert found == {key: placeholders(key) for key in source}
    ordinals = {f"ordinal {form}" for form in {"other", *catalogue.locale.ordinal_form.tags}}
    units = itertools.product(
        ("meter", "kilometer", "foot", "mile"), {"other", *catalogue.locale.plural_form.tags}
    )
    assert {"ordinal other"} <= set(catalogue.forms) <= ordinals | set(map(" ".join, units))
    for context, form in catalogue.forms.items():
        assert placeholders(form) == ["{number}"] or (form and context.endswith(" one"))


@pytest.mark.parametrize("tag", languages())
def test_every_maneuver_makes_a_clean_sentence(tag):
    language, extras = find_language(tag), ({"name": ""}, EXIT, {"exit": 2, "rotary_name": "Star"})
    cases = itertools.product(MANEUVERS, (*MODIFIERS, None), MODES, extras)
    for maneuver, modifier, mode, extra in cases:
        step = TURN | extra | {"maneuver": maneuver, "modifier": modifier, "mode": mode}
        prompt = language.spoken(step, step, step, is_last_leg=False, is_ahead=True)
        label = language.label(step, is_last_leg=False)
        for text in (language.instruction(BEFORE, step, step), label, language.sentence(prompt)):
            assert text[0].isupper()
            assert not re.search(r"[][{}]|  | ,|[ ,]\.?$|None", text)
        assert "(" not in prompt


def test_tags_fall_back_or_are_refused():
    assert {"de", "en", "es", "fr", "it", "nl", "pt"} <= set(languages())
    tags = "pt-BR", "DE_ch", "fr-Latn-CA", "en"
    assert [find_language(tag).tag for tag in tags] == ["pt", "de", "fr", "en"]
    for tag in ("tlh", "", "../en", "de-", "en\n", "en-" + "x" * 5000, None):
        with pytest.raises(InvalidOptionsError, match=r"^.{,99} one of de, en, es"):
            find_language(tag)


def test_babel_waits_until_a_language_is_used():
    code = "import sys, arcway.languages as l; l.languages(); print('babel' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@pytest.mark.parametrize(
    ("tag", "step", "expected"),
    [
        ("en", RING | {"exit": 22}, "At the roundabout, take the 22nd exit onto Elm"),
        ("en", RING | {"exit": 12}, "At the roundabout, take the 12th exit onto Elm"),
        ("en", {"name": "Autostrada A1", "ref": "A 1"}, "Turn left onto Autostrada A1"),
        ("en", {"name": "Via A14", "ref": "A1; A14"}, "Turn left onto Via A14 (A1)"),
        ("en", {"name": "{goal} 9% [x] {"}, "Turn left onto {goal} 9% [x] {"),
        ("de", {"maneuver": "depart"}, "Auf Elm nach Osten starten"),
        ("de", {"maneuver": "continue"}, "Links abbiegen, um auf Elm zu bleiben"),
        ("de", {"maneuver": "end of road"}, "Am Ende der Straße links abbiegen auf Elm"),
        ("fr", {"maneuver": "depart"}, "Partez vers l\u2019est sur Elm"),
        ("fr", RING | {"exit": 1}, "Au rond-point, prenez la 1re sortie sur Elm"),
        ("es", RING | {"exit": 3}, "En la rotonda, tome la 3.ª salida hacia Elm"),
        ("pt", {}, "Vire à esquerda para Elm"),
        ("it", RING | {"exit": 2}, "Alla rotonda, prendi la 2ª uscita per Elm"),
        ("it", RING | {"exit": 11}, "Alla rotonda, prendi l\u201911ª uscita per Elm"),
        ("nl", {"modifier": "sharp right"}, "Scherp rechtsaf slaan naar Elm"),
    ],
)
def test_instructions(tag, step, expected):
    assert written(tag, **step) == expected


@pytest.mark.parametrize(
    ("tag", "step", "expected"),
    [
        ("en", EXIT, "In 300 metres, take exit 12 on the right towards A 1, Elmton, Oakham."),
        ("en", {"name": "Elm (old)", "ref": "B 2; E 5"}, "In 300 metres, turn left onto Elm, B 2."),
        ("en", {"name": "Elm St."}, "In 300 metres, turn left onto Elm St."),
        (
            "en",
            {"ref": "B 2", "destinations": "B 2, E 5: Oakham"},
            "In 300 metres, turn left onto Elm, B 2 towards Oakham.",
        ),
        ("de", ARRIVE, "In 300 Metern erreichen Sie Ihr Ziel auf der linken Seite."),
        (
            "de",
            RING | {"exit": 2, "name": ""},
            "In 300 Metern im Kreisverkehr die zweite Ausfahrt nehmen.",
        ),
        ("fr", {}, "Dans 300\xa0mètres, tournez à gauche sur Elm."),
        ("es", ARRIVE, "En 300 metros, llegará a su destino, a la izquierda."),
        (
            "pt",
            RING | {"exit": 3},
            "Daqui a 300 metros, na rotunda, saia na terceira saída para Elm.",
        ),
        (
            "it",
            RING | {"exit": 8},
            "Tra 300 metri, alla rotonda, prendi l\u2019ottava uscita per Elm.",
        ),
        ("nl", ARRIVE, "Over 300 meter bereikt u uw bestemming, aan de linkerkant."),
    ],
)
def test_prompts(tag, step, expected):
    language = find_language(tag)
    clause = language.ahead(language.distance(310, False), spoken(tag, **step))
    assert language.sentence(clause) == expected


def test_clauses_join():
    english, german = find_language("en"), find_language("de")
    stop = ARRIVE | {"modifier": None, "is_last_leg": False}
    assert spoken("en", is_ahead=False, **stop) == "you have arrived at your stop"
    assert (
        german.then(spoken("de"), spoken("de", **stop))
        == "links abbiegen auf Elm, dann erreichen Sie Ihr Zwischenziel"
    )
    assert english.carry_on("{Elm}", "2 miles") == "continue on {Elm} for 2 miles"
    assert english.carry_on("", "2 miles") == "continue for 2 miles"
    assert english.label(TURN | {"maneuver": "end of road"}, is_last_leg=True) == "Turn left"
    assert (english.exit_word, german.exit_word) == ("Exit", "Ausfahrt")


@pytest.mark.parametrize(
    ("tag", "metres", "is_imperial", "expected"),
    [
        ("en", 0, False, "10 metres"),
        ("en", 980, False, "1 kilometre"),
        ("en", 1480, False, "1.5 kilometres"),
        ("en", 23_400, False, "23 kilometres"),
        ("en", 150, True, "500 feet"),
        ("en", 400, True, "a quarter mile"),
        ("en", 1550, True, "1 mile"),
        ("de", 1000, False, "einem Kilometer"),
        ("de", 2500, False, "2,5 Kilometern"),
        ("de", 800, True, "einer halben Meile"),
        ("fr", 1500, False, "1,5\xa0kilomètre"),
        ("it", 3200, True, "2 miglia"),
        ("nl", 2000, False, "2 kilometer"),
    ],
)
def test_distances(tag, metres, is_imperial, expected):
    assert find_language(tag).distance(metres, is_imperial) == expected
