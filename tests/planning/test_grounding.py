import math

import pytest

from tests.support import world_of
from vla_bt import Refusal, SkillLibrary, load_world
from vla_bt.planning.grounding import Doubt, Grounder, Referents, quantities
from vla_bt.planning.language import Call

SKILLS = SkillLibrary()
FLAT = """
speaker: ana
entities:
  - {id: ana, kind: person, names: [], x: 0, y: -1}
  - {id: bo, kind: person, names: [bo], x: 9, y: 9}
  - {id: kitchen, kind: room, names: [kitchen], x: 5, y: 0}
  - {id: bedroom, kind: room, names: [bedroom], x: -5, y: 0}
  - {id: kitchen_table, kind: fixture, names: [table], at: kitchen, x: 6, y: 0}
  - {id: bedroom_table, kind: fixture, names: [table], at: bedroom, x: -7, y: 0}
  - {id: sofa, kind: fixture, names: [sofa], x: 0, y: 4}
  - {id: stand, kind: fixture, names: [nightstand], at: bedroom, x: -5, y: 2}
  - {id: lamp, kind: fixture, names: [lamp], x: 3, y: 8}
  - {id: bin, kind: fixture, names: [garbage can], x: 4, y: -3}
  - {id: red_cup, kind: object, names: [cup], tags: [red], at: kitchen_table}
  - {id: blue_cup, kind: object, names: [cup], color: blue, at: bedroom_table}
  - {id: near_book, kind: object, names: [book], x: 1, y: 1}
  - {id: far_book, kind: object, names: [book], x: 3, y: 7.5}
  - {id: pillow, kind: object, names: [pillow], at: sofa}
  - {id: cloth, kind: object, names: [cloth], at: stand}
  - {id: coke, kind: object, names: [coke], tags: [drink, caffeinated, sweet], x: 2, y: 0}
  - {id: water, kind: object, names: [water], tags: [drink], at: kitchen_table}
  - {id: chips, kind: object, names: [chips], tags: [snack, salty], at: kitchen_table}
  - {id: apple, kind: object, names: [apple], x: 8, y: 3}
  - {id: glass, kind: object, names: [glass], x: 8, y: 4}
  - {id: glasses, kind: object, names: [glasses], x: 8, y: 5}
  - {id: knife, kind: object, names: [knife], x: 8, y: 6}
  - {id: soap, kind: object, names: [soap bar], x: 8, y: 7}
"""


@pytest.fixture
def flat():
    return world_of(FLAT)


def ground(world, *calls, **memory):
    steps = Grounder(world, SKILLS, **memory).ground([Call(skill, tuple(rest)) for skill, *rest in calls], "")
    return [tuple(step.parameters.values()) for step in steps]


def things(world, phrase):
    return [thing for thing, _ in ground(world, ("bring", phrase))]


@pytest.mark.parametrize(
    ("phrase", "meant"),
    [
        ("the red cup", ["red_cup"]),
        ("my blue mug", ["blue_cup"]),
        ("the red pillow", ["pillow"]),
        ("the cushion", ["pillow"]),
        ("the cushion from the sofa", ["pillow"]),
        ("one of the books", ["near_book"]),
        ("all of the cups", ["red_cup", "blue_cup"]),
        ("two of my books , one at a time", ["near_book", "far_book"]),
        ("the book it must be near the lamp", ["far_book"]),
        ("a rag", ["cloth"]),
        ("the pilow", ["pillow"]),
        ("the book", ["near_book"]),
        ("a cup", ["red_cup"]),
        ("the book near the lamp", ["far_book"]),
        ("the book to the left of the lamp", ["far_book"]),
        ("the farthest book", ["far_book"]),
        ("the cup in the bedroom", ["blue_cup"]),
        ("the cup from the kitchen table", ["red_cup"]),
        ("the cup that is on the table in the bedroom", ["blue_cup"]),
        ("two books", ["near_book", "far_book"]),
        ("both cups", ["red_cup", "blue_cup"]),
        ("all the cups", ["red_cup", "blue_cup"]),
        ("the books", ["near_book", "far_book"]),
        ("all the cups except the red one", ["blue_cup"]),
        ("everything on the kitchen table", ["red_cup", "water", "chips"]),
        ("all the drinks in the kitchen", ["water"]),
        ("a drink", ["coke"]),
        ("a drink that isn't a coke", ["water"]),
        ("a drink without caffeine", ["water"]),
        ("a non-caffeinated drink", ["water"]),
        ("a caffeine free drink", ["water"]),
        ("a drink that doesn't contain caffeine", ["water"]),
        ("the apple and the knife", ["apple", "knife"]),
        ("a cup that is not red", ["blue_cup"]),
        ("a book that is not near the lamp", ["near_book"]),
        ("something salty", ["chips"]),
        ("something sweet to drink", ["coke"]),
        ("something to read", ["near_book"]),
        ("something to wipe the table with", ["cloth"]),
        ("a fruit", ["apple"]),
        ("a bottle of water", ["water"]),
        ("a can of coke", ["coke"]),
        ("the coke can", ["coke"]),
        ("a bag of chips", ["chips"]),
        ("a bar of soap", ["soap"]),
        ("my glasses", ["glasses"]),
        ("a glass", ["glass"]),
        ("the knives", ["knife"]),
        ("the red one", ["red_cup"]),
        ("red_cup", ["red_cup"]),
    ],
)
def test_a_phrase_means_what_a_person_would_mean(flat, phrase, meant):
    assert things(flat, phrase) == meant


@pytest.mark.parametrize(
    ("phrase", "meant"),
    [
        ("the couch", "sofa"),
        ("the night stand", "stand"),
        ("the bedside table", "stand"),
        ("the bedroom table", "bedroom_table"),
        ("the table in the kitchen", "kitchen_table"),
        ("the far end of the sofa", "sofa"),
        ("the trash", "bin"),
        ("the kitchn", "kitchen"),
        ("here", "ana"),
        ("ana", "ana"),
        ("bo", "bo"),
    ],
)
def test_a_place_may_be_called_many_things(flat, phrase, meant):
    assert ground(flat, ("navigate_to", phrase)) == [(meant,)]


@pytest.mark.parametrize(
    ("phrase", "reason"),
    [
        ("the unicorn", 'nothing that fits "the unicorn"'),
        ("the green cup", "I know of the red cup and the blue cup"),
        ("the sofa", "cannot carry the sofa"),
        ("something fluffy", "nothing that fits"),
        ("everything in the garbage can", "nothing that fits"),
        ("all the cups on the sofa", "nothing that fits"),
        ("a coke that isn't a drink", "nothing that fits"),
        ("it", 'what "it" refers to'),
    ],
)
def test_if_nothing_fits_it_says_so(flat, phrase, reason):
    with pytest.raises(Refusal, match=reason):
        things(flat, phrase)


@pytest.mark.parametrize(
    ("call", "text", "options"),
    [
        (("bring", "the cup"), "Do you mean the red cup or the blue cup?", ("red_cup", "blue_cup")),
        (("navigate_to", "the table"), "the table in the kitchen or the table in the bedroom", None),
        (("bring", "the cop"), 'nothing called "the cop"', ("red_cup", "blue_cup")),
        (("bring", "the wafer"), 'nothing called "the wafer"', ("water",)),
        (("bring", "a glass of water"), "the water or the glass", ("water", "glass")),
        (("bring", "the pineapple"), 'nothing called "the pineapple"', ("apple",)),
        (("bring", "three books"), "only 2", ("near_book",)),
        (("bring", "the cloth on the sofa"), "The cloth is on the nightstand", ("cloth",)),
    ],
)
def test_a_real_doubt_becomes_a_question(flat, call, text, options):
    with pytest.raises(Doubt) as doubt:
        ground(flat, call)
    assert text in doubt.value.text
    assert options in (None, doubt.value.options)


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (("navigate_to", "the armchair"), {"sofa"}),
        (("bring", "a pear"), {"apple"}),
        (("bring", "the doodad from the nightstand"), {"cloth"}),
    ],
)
def test_for_a_thing_that_the_world_lacks_it_offers_what_is_like_it_or_in_that_place(flat, call, options):
    with pytest.raises(Doubt, match="nothing called") as doubt:
        ground(flat, call)
    assert set(doubt.value.options) == options


def test_a_container_may_be_called_by_its_contents():
    world = world_of("entities: [{id: a, kind: object, names: [shampoo bottle], x: 1, y: 0}]")
    assert ground(world, ("pick_up", "the shampoo")) == [("a",)]


def test_a_plural_near_something_is_not_narrowed_to_one(flat):
    assert things(flat, "the books by the sofa") == ["near_book", "far_book"]


def test_a_question_offers_at_most_four_options():
    cups = "".join(f"  - {{id: c{n}, kind: object, names: [cup], tags: [t{n}], x: {n}, y: 0}}\n" for n in range(7))
    with pytest.raises(Doubt) as doubt:
        ground(world_of(f"entities:\n{cups}"), ("pick_up", "the cup"))
    assert doubt.value.options == ("c0", "c1", "c2", "c3")


def test_an_answer_settles_the_question(flat):
    assert ground(flat, ("bring", "the cup"), answers={"the cup": "blue_cup"}) == [("blue_cup", "ana")]


@pytest.mark.parametrize(
    ("reply", "chosen"),
    [
        ("the blue one", "blue_cup"),
        ("Red, please.", "red_cup"),
        ("the second", "blue_cup"),
        ("the one in the kitchen", "red_cup"),
        ("not the red one", "blue_cup"),
        ("the cup", None),
        ("the green one", None),
        ("go to the kitchen", None),
        ("wait a second", None),
    ],
)
def test_a_reply_picks_an_option_only_if_it_is_clear(flat, reply, chosen):
    assert Grounder(flat, SKILLS).pick(reply, ["red_cup", "blue_cup"]) == chosen


def test_the_room_just_entered_tells_which_cup_is_meant(flat):
    assert ground(flat, ("navigate_to", "the bedroom"), ("pick_up", "the cup"))[-1] == ("blue_cup",)


def test_pronouns_reach_back_within_a_command_and_to_the_last_one(flat):
    within = ground(flat, ("navigate_to", "the sofa"), ("identify_object", "the apple"), ("bring", "it", "there"))
    across = ground(flat, ("bring", "them", "her"), referents=Referents(("coke", "water"), person="bo"))
    assert within[-1] == ("apple", "sofa")
    assert across == [("coke", "bo"), ("water", "bo")]


def test_a_second_book_is_another_book_but_the_book_is_the_same(flat):
    another = ground(flat, ("bring", "a book", "the sofa"), ("bring", "a book", "me"))
    assert [thing for thing, _ in another] == ["near_book", "far_book"]
    same = ground(flat, ("bring", "the book", "the lamp"), ("bring", "the book", "me"))
    assert [thing for thing, _ in same] == ["near_book", "near_book"]


@pytest.mark.parametrize(
    ("command", "skill", "expected"),
    [
        ("Put the pillow back, please.", "put_down", ("pillow", "sofa")),
        ("put the pillow back down", "put_down", ("pillow",)),
        ("take the pillow and come back", "bring", ("pillow", "ana")),
    ],
)
def test_only_putting_back_returns_a_thing_to_where_it_came_from(flat, command, skill, expected):
    grounder = Grounder(flat, SKILLS, Referents(homes={"pillow": "sofa"}))
    (step,) = grounder.ground([Call(skill, ("the pillow",))], command)
    assert tuple(step.parameters.values()) == expected


def test_what_is_there_already_is_not_brought(flat):
    assert ground(flat, ("bring", "a cup", "the kitchen table")) == [("blue_cup", "kitchen_table")]


def test_throwing_away_finds_the_bin_by_any_of_its_names(flat):
    assert ground(flat, ("throw_away", "the apple")) == [("apple", "bin")]


def test_in_the_house_the_table_is_the_one_that_its_owner_calls_so():
    assert ground(load_world(), ("navigate_to", "the table")) == [("kitchen_table",)]


@pytest.mark.parametrize(
    ("read", "phrase", "value"),
    [
        (quantities.duration, "5 seconds", 5),
        (quantities.duration, "forty five secs", 45),
        (quantities.duration, "half a minute", 30),
        (quantities.duration, "a minute and a half", 90),
        (quantities.duration, "2 minutes and ten seconds", 130),
        (quantities.duration, "a couple of minutes", 120),
        (quantities.duration, "500 ms", 0.5),
        (quantities.distance, "back up a metre", -1),
        (quantities.distance, "forward 50cm", 0.5),
        (quantities.distance, "two point five meters ahead", 2.5),
        (quantities.distance, "backwards a little bit", -0.25),
        (quantities.distance, "three feet", 0.9144),
        (quantities.distance, "three quarters of a metre", 0.75),
        (quantities.distance, "two and a half metres", 2.5),
        (quantities.angle, "left", math.pi / 2),
        (quantities.angle, "45 degrees to the right", -math.pi / 4),
        (quantities.angle, "around", math.pi),
        (quantities.angle, "counter-clockwise by 30 degrees", math.pi / 6),
        (quantities.number, "one hundred and twenty", 120),
    ],
)
def test_quantities(read, phrase, value):
    assert read(phrase) == pytest.approx(value, abs=1e-3)


@pytest.mark.parametrize("phrase", ["two parsecs", "until dinner", "sideways", "1 2 metre", "2-3 metres", "one eighty"])
def test_an_unknown_unit_is_never_guessed(phrase):
    for read in (quantities.duration, quantities.distance, quantities.angle):
        with pytest.raises(Refusal, match=phrase):
            read(phrase)


OFFICE = """
entities:
  - {id: a, kind: person, names: [Mario], x: 1, y: 0}
  - {id: b, kind: person, names: [Mr Smith], x: 2, y: 0}
  - {id: c, kind: person, names: [An], x: 3, y: 0}
  - {id: d, kind: room, names: [room 101], x: 4, y: 0}
  - {id: e, kind: fixture, names: [shelf A], x: 5, y: 0}
  - {id: f, kind: room, names: [Tom's office], x: 6, y: 0}
  - {id: g, kind: room, names: [walk in closet], x: 7, y: 0}
  - {id: h, kind: object, names: [2 litre bottle], x: 8, y: 0}
  - {id: i, kind: object, names: [cola], tags: [drink, sugar], x: 1, y: 1}
  - {id: j, kind: object, names: [tonic], tags: [drink, sugar-free], x: 9, y: 1}
"""


@pytest.mark.parametrize("phrase", ["maria", "mrs smith", "room 102", "shelf b", "bob's office"])
def test_a_near_miss_of_a_person_or_a_label_is_never_taken_for_a_slip(phrase):
    with pytest.raises((Doubt, Refusal)):
        ground(world_of(OFFICE), ("navigate_to", phrase))


@pytest.mark.parametrize(
    ("phrase", "meant"),
    [
        ("an", "c"),
        ("the walk in closet", "g"),
        ("the 2 litre bottle", "h"),
        ("a sugar free drink", "j"),
        ("shelf a", "e"),
    ],
)
def test_a_name_or_a_tag_that_looks_like_grammar_is_still_a_name(phrase, meant):
    assert ground(world_of(OFFICE), ("look_at", phrase)) == [(meant,)]


def test_one_thing_is_not_used_as_two(flat):
    with pytest.raises(Refusal, match="another apple"):
        ground(flat, ("bring", "an apple", "the sofa"), ("bring", "another apple", "me"))


def test_a_category_or_a_type_of_area_names_what_has_it():
    site = world_of("""
    entities:
      - {id: a, kind: room, names: [goods in], x: 1, y: 0}
      - {id: b, kind: room, names: [north shaft], area_type: elevator, x: 5, y: 0}
      - {id: c, kind: object, names: [sandwich], at: a}
      - {id: d, kind: object, names: [deburrer], category: tool, at: b}
    """)
    assert ground(site, ("navigate_to", "the elevator"), ("pick_up", "a tool")) == [("b",), ("d",)]
