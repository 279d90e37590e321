"""Reading, building and generating master problems."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from repository import FIXTURES

import explorer
from explorer import InputError, colgen
from explorer.formats.master.problems import dumps
from explorer.store.colgen_writing import problem_hash

SHIFTS = (FIXTURES / "shifts.json").read_text()
CREW = "3 100\n0 30\n40 70\n80 120\n1 2 5\n2 3 7\n1 3 1\n"
MDVSP = "2 2 1 1\n-1 -1 10 30\n-1 -1 20 20\n10 1 -1 4\n30 20 -1 -1\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("problems") / "problem"

    def from_text(text, **options):
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return colgen.read(file, **options)

    from_text.file = file
    return from_text


def test_a_duty_is_limited_from_its_first_start_to_its_last_finish(read):
    found = colgen.solve(read(CREW, crews=2))
    assert (found.objective, [each.tasks for each in found.schedules]) == (5, [[1, 2], [3]])
    assert colgen.solve(read(CREW.replace("100", "120"), crews=2)).objective == 1
    assert colgen.solve(read(CREW, crews=1)).status == "infeasible"


def test_a_vehicle_returns_to_its_own_depot(read):
    """Out from depot 1 and back to depot 2 would cost 34."""
    assert colgen.solve(read(MDVSP)).objective == 44


@pytest.mark.parametrize(("text", "options"), [(CREW, {"crews": 2}), (MDVSP, {}), (SHIFTS, {})])
def test_a_file_reads_the_same_however_it_was_saved(read, text, options):
    expected = problem_hash(read(text, **options))
    titled = text if text is SHIFTS else f"Monday's plan\n\n{text}"
    for saved in (
        text.encode("utf-16"),
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        titled,
        text.rstrip(),
    ):
        assert problem_hash(read(saved, **options)) == expected
        with pytest.raises(InputError, match="a master problem, which `explorer colgen` takes"):
            explorer.read(read.file)
    assert problem_hash(read(dumps(read(text, **options)))) == expected


@pytest.mark.parametrize(
    "text",
    ["2 1 1\n0\n5\n0\n0\n1 2 3 4\n", "from,to,cost\n", "p sp 2 1\na 1 2 3\n", '{"arcs": []}', "<graphml/>"],
)
def test_one_network_is_not_taken_for_a_problem(read, text):
    with pytest.raises(InputError, match=r"one network in .*, which `explorer solve` takes"):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (" \n", {}, "is empty"),
        ("Dear reader\n", {}, "this is not JSON"),
        (CREW, {}, "give it with --crews"),
        (CREW, {"crews": 0}, "--crews must be"),
        (CREW[:-3], {"crews": 2}, "line 7: the file is truncated"),
        (CREW.replace("2 3 7", "2 4 7"), {"crews": 2}, r"line 6: unknown task 4 \(the tasks are 1 to 3"),
        (CREW.replace("2 3 7", "3 2 7"), {"crews": 2}, "line 6: task 2 starts before"),
        (CREW.replace("40 70", "40 7"), {"crews": 2}, "line 3: the task finishes at 7"),
        (CREW.replace("40 70", "40 nan"), {"crews": 2}, "line 3: 'nan' is not a number"),
        ("999999999 480\n0 1\n", {"crews": 2}, "truncated"),
        (MDVSP, {"crews": 2}, "has its own fleets"),
        (MDVSP[:-4], {}, "line 5: the file is truncated: 2 depots and 2 trips take 20 numbers"),
        (MDVSP + "7", {}, "line 6: there are numbers after the matrix"),
        (MDVSP.replace("-1 4", "-1 -4"), {}, "line 4: -4 is neither a cost nor -1"),
        (SHIFTS, {"crews": 2}, "applies only to the crew format"),
        (SHIFTS[:300], {}, "truncated"),
        (
            SHIFTS.replace('"fleet": [1', '"flet": [1'),
            {},
            r"networks\[1\]: unknown key 'flet'; did you mean 'fleet'",
        ),
        (SHIFTS.replace("[1, 1]", "[2, 1]"), {}, r"network 'south', fleet: \[2.0, 1.0\] is inverted"),
        (SHIFTS.replace("[1, null]", "[0.5, null]"), {}, "task 'd': a count is a whole number"),
        (SHIFTS.replace("[null, 1]", "[null, NaN]"), {}, "link 'overtime': NaN"),
        (SHIFTS.replace('["a", "b"', '["a", "a"'), {}, "repeated task 'a'"),
        (SHIFTS.replace("south", "north"), {}, "repeated network name 'north'"),
        (SHIFTS.replace('["d"]', '["e"]'), {}, "network 'south': node 'late': unknown task 'e'"),
        (
            SHIFTS.replace('["c"]', '["e"]'),
            {},
            r"network 'south': arc 1 \('out' -> 'late'\): unknown task 'e'",
        ),
        (SHIFTS.replace('"overtime": 1', '"overtim": 1'), {}, "unknown link 'overtim'; did you mean"),
        (SHIFTS.replace('"overtime": 1', '"overtime": 1e12'), {}, "link 'overtime': 1e.12 is out of range"),
        (
            SHIFTS.replace('"head": "late"', '"head": "lat"'),
            {},
            r"networks\[1\]: arcs\[0\].head: unknown node",
        ),
        (SHIFTS.replace('"source": "out",', ""), {}, r"networks\[0\]: the key 'source' is missing"),
        (SHIFTS.replace('["a", ', '["out", "a", '), {}, "the source 'out' cannot cover a task"),
        ('{"tasks": [], "networks": []}', {}, "at least one task"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_bad_input_names_the_file_the_place_and_the_cause(read, text, options, message):
    with pytest.raises(InputError, match=message) as error:
        read(text, **options)
    assert str(error.value).startswith(f"{read.file}: ")


def test_a_misspelt_node_is_noticed(read, caplog):
    read(SHIFTS)
    assert not caplog.text
    read(SHIFTS.replace('"head": "c"', '"head": "C"', 1))
    assert "network 'north': arcs only enter or only leave 'C'" in caplog.text


WORDS = [
    "",
    "0",
    "-1",
    "3",
    "1.5",
    "1e999",
    "9" * 30,
    "null",
    "[]",
    "{}",
    '"a"',
    "true",
    "NaN",
    "\n",
    "é",
    "0.",
]


@settings(max_examples=250)
@given(st.sampled_from([CREW, MDVSP, SHIFTS]), st.data())
def test_a_damaged_file_raises_nothing_but_an_input_error(read, text, data):
    crews = 2 if text is CREW else None
    words = text.replace(",", " , ").replace("]", " ] ").replace("[", " [ ").replace("}", " } ").split()
    for _ in range(data.draw(st.integers(1, 2))):
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(st.sampled_from(WORDS))
    try:
        problem = read(" ".join(words), crews=crews)
    except InputError as error:
        assert str(error).startswith(f"{read.file}: ")
    else:
        assert problem_hash(read(dumps(problem))) == problem_hash(problem)


@pytest.mark.parametrize("make", [colgen.vehicle_scheduling, colgen.crew_pairing])
def test_a_seed_names_one_problem_which_survives_json(read, make):
    first, again, other = (problem_hash(make(30, seed=seed)) for seed in (1, 1, 2))
    assert first == again == problem_hash(read(dumps(make(30, seed=1)))) != other
    with pytest.raises(InputError, match="--tasks must be"):
        make(0)


def test_generated_problems_have_the_thesis_s_shape():
    vehicles = colgen.vehicle_scheduling(1000, depots=5)
    assert len(vehicles.networks) == 5 and 70_000 < len(vehicles.networks[0].instance.tail) < 90_000
    network = json.loads(dumps(colgen.crew_pairing(60)))["networks"][0]
    limits = {"work": [0, 720], "flight time": [0, 480], "flights": [0, 5], "duties": [0, 4]}
    assert network["windows"] == limits
    rest = next(arc["use"] for arc in network["arcs"] if isinstance(arc.get("use", {}).get("work"), dict))
    assert (rest["flights"], rest["duties"]) == ({"reset": 1}, 1)
