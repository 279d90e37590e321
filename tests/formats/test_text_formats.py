"""JSON, the OR-Library format, and what all text formats share."""

import codecs
import json
import math
from decimal import Decimal

import msgspec
import pytest
from samples import LINE, RCSP, RICH, TEXT

from explorer import InputError, Instance
from explorer.formats import dumps, from_document, read, strict_json, to_document
from explorer.formats.text import decode
from explorer.model import limits
from explorer.model.instance import constraints_of


@pytest.fixture
def load(tmp_path):
    def load(content, name="net.json", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read(tmp_path / name, **options)

    return load


def test_json_is_read_and_written_back_unchanged(load):
    instance = load(TEXT)
    assert constraints_of(instance).use.tolist() == [[100_000, 10_000_000], [0, 0], [0, 0], [0, 0]]
    assert to_document(instance) == RICH
    assert json.loads(dumps(instance)) == RICH


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-16-be"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("utf-32"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("100", "1e2"),
        LINE.replace("[5, ", '["0:05", '),
    ],
    ids=lambda _: "",
)
def test_json_as_people_save_it(load, content):
    assert to_document(load(content, "any.txt")) == RICH


@pytest.mark.parametrize("word", ["null", "Infinity", '"inf"'])
def test_no_upper_bound(load, word):
    assert to_document(load(LINE.replace("[0, 100]", f"[1, {word}]")))["windows"] == {"load": [1, None]}


def test_only_the_arcs_are_required(load):
    instance = load('{"arcs": [{"tail": 5, "head": 2, "cost": 1}]}', "tiny.json", source="5", sink=2)
    assert (instance.name, instance.nodes, instance.resources, instance.source) == ("tiny", (5, 2), (), 5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"cost": 7', '"cots": 7', r"arcs\[3\]: unknown key 'cots'; did you mean 'cost'"),
        ('"sink"', '"snk"', "top level: unknown key 'snk'; did you mean 'sink'"),
        (', "cost": 7', "", r"arcs\[3\]: the key 'cost' is missing"),
        ('"cost": 7', '"cost": "7"', r"arcs\[3\].cost: expected a number, got text"),
        ('"cost": 7', '"cost": NaN', "arc 3 .*, cost: NaN"),
        ('"cost": 7', '"cost": 1e16', "arc 3 .*out of range"),
        ('"cost": 7', '"cost": 1e999', r"arcs\[3\].cost: number out of range"),
        ('"cost": 7', '"cost": 7, "cost": 0', r"line 1, column \d+: the key 'cost' is repeated"),
        ('"load": 10}', '"load": 10, "load": "\\u003a"}', "the key 'load' is repeated"),
        ('"load": 10}', '"lod": 10}', "arc 0 .*unknown resource 'lod'; did you mean 'load'"),
        ('"load": 10}', '"load": true}', "arc 0 .*use of 'load': expected a number, found True"),
        ('"load": 10}', '"load": null}', "expected a number, found None"),
        ('"load": 10}', '"load": 1e12}', "out of range"),
        ('"head": "007"', '"head": "07"', r"arcs\[0\].head: unknown node '07'; did you mean '007'"),
        ('{"id": 9}', '{"id": 9}, {"id": "9"}', "repeated node id '9'"),
        ("[5, ", "[25, ", "node '007', window of 'time'.* is inverted"),
        ("[60, 95]", "[60, 5]", "the map decreases"),
        ('"cost": 7}', '"cost": 7,}', r"line 1, column \d+: not valid JSON"),
        ('"cost": 7}]}', '"cos', "truncated"),
        ('{"reset": 3}', "[" * 100_000 + "]" * 100_000, "nesting is past the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_json_is_refused_with_its_file_place_and_cause(load, old, new, message):
    assert old in LINE
    with pytest.raises(InputError, match=f"net.json: .*{message}"):
        load(LINE.replace(old, new))


def test_a_default_cannot_hide_a_repeated_key():
    class Pair(msgspec.Struct):
        first: int
        second: int = 0

    assert strict_json.decode('{"a": [1, "b:c"]}') == {"a": [1, "b:c"]}
    with pytest.raises(InputError, match="'first' is repeated"):
        strict_json.decode('{"first": 1, "first": 2}', Pair)


def test_a_callable_cannot_be_written():
    instance = Instance.from_arrays([0], [1], [1], [0], source=0, sink=1, maps={(0, "r0"): math.sqrt})
    with pytest.raises(InputError, match=r"arc 0 .*callable"):
        dumps(instance)


def test_overrides(load):
    document = to_document(
        load(TEXT, source="007", limit={"load": 40}, at_least={"load": 2}, elementary=False)
    )
    assert (document["source"], document["windows"]) == ("007", {"load": [0, 40]})
    assert document["at_least"] == {"load": 2}
    assert "elementary" not in document


def test_a_limit_before_a_window_opens_closes_the_node_or_is_refused(load):
    plain = RICH | {"arcs": RICH["arcs"][::3]}
    windows = [
        node["windows"]["time"] for node in to_document(load(json.dumps(plain), limit={"time": 4}))["nodes"]
    ]
    assert windows == [[0, 4], [5, 5], [0, 4]]
    with pytest.raises(InputError, match="4 is below the lower bound 5 of node '007'"):
        load(TEXT, limit={"time": 4})


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (TEXT, {"cost_column": "x"}, "--cost-column does not apply to JSON"),
        (RCSP, {"source": 2}, "--source does not apply to the OR-Library"),
        (TEXT, {"limits": {}}, "unknown option 'limits'; did you mean 'limit'"),
        (TEXT, {"limit": {"lod": 3}}, "unknown resource 'lod'"),
        (TEXT, {"encoding": "klingon"}, "not a known text encoding"),
        (TEXT, {"encoding": "ascii"}, "line 7: the text is not valid ascii"),
        (" \n", {}, "empty"),
        ("Dear reader", {}, "not JSON, GraphML"),
        (b"\x1f\x8b\x08", {}, "gzip"),
        (b"\x89PNG\r\n\x1a\n\0\0", {}, "not a text file"),
    ],
    ids=lambda _: "",
)
def test_refusals(load, content, options, message):
    with pytest.raises(InputError, match=message):
        load(content, "file", **options)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"absent.json: cannot read"):
        read(tmp_path / "absent.json")
    with pytest.raises(InputError, match="a folder"):
        read(tmp_path)


def test_a_file_past_the_limit_is_not_read(load, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="past the limit of 100 bytes"):
        load(TEXT)


def test_a_guessed_code_page_is_announced(caplog):
    data = "to Győr\r\n".encode("cp1250")
    assert decode(data, "a", "cp1250") == "to Győr\n"
    assert not caplog.text
    decode(data, "a")
    assert "'Gyõr'" in caplog.text and "--encoding" in caplog.text


@pytest.mark.parametrize(
    "content", [RCSP, "Problem one\n\n" + RCSP, RCSP.replace("\n", " "), RCSP.encode("utf-16")]
)
def test_or_library_charges_every_node_once(load, content):
    document = to_document(load(content, "rcsp.txt"))
    assert [arc["use"]["r1"] for arc in document["arcs"]] == [1 + 1, 1 + 2 + 4, 0 + 1 + 4]
    assert (document["source"], document["sink"], document["windows"]) == (1, 3, {"r1": [0, 10]})
    assert "at_least" not in document


def test_or_library_lower_limit_is_a_minimum(load):
    assert to_document(load(RCSP.replace("\n0\n", "\n6\n"), "a"))["at_least"] == {"r1": 6}


def test_or_library_negative_uses_bind_the_total_alone(load):
    document = to_document(load("4 3 1  0 3  0 0 0 0  1 2 1 -2.5  2 3 1 9  3 4 1 -8", "a"))
    windows = [node.get("windows", {}).get("r1") for node in document["nodes"]]
    assert windows == [None, [-3, None], None, [-2, 3]]
    assert document["at_least"] == {"r1": 0}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (RCSP[:-8], "line 9: the file is truncated"),
        (RCSP + "7\n", "line 10: there are numbers after the last arc"),
        (RCSP.replace("2 3 6", "2 4 6"), "line 8: unknown node 4"),
        (RCSP.replace("2 3 6", "2 3 nan"), "line 8: 'nan' is not a number"),
        (RCSP.replace("\n0\n", "\n11\n"), "lower limit 11 is above"),
        ("10 1000000000 1\n", "1,000,000,000 arcs is past the limit"),
        ("9000000 90000000 5\n", "truncated"),
        ("3 3 1 0 9 0 0 0  1 2 1 -1  2 1 1 0  2 3 1 0", "a cycle lowers 'r1' for ever"),
    ],
)
def test_bad_or_library(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content, "a")


@pytest.mark.slow
def test_public_files_survive_a_round_trip(data):
    files = [*(data / "cases").glob("*.json"), *(data / "rcsp").glob("rcsp*.txt")]
    assert len(files) > 24
    for file in files:
        text = dumps(read(file))
        assert dumps(from_document(json.loads(text))) == text


VISITED = {
    "resources": ["time", "load"],
    "source": "s",
    "sink": "t",
    "nodes": [
        {"id": "s", "cost": 100, "use": {"load": 1}, "service_time": "0:10"},
        {"id": "t", "cost": 10, "use": {"load": 20000000000.1}, "service_time": 7},
    ],
    "arcs": [
        {"tail": "s", "head": "t", "cost": 1, "use": {"load": 0.000001}},
        {"tail": "s", "head": "s", "cost": "inf"},
    ],
}


def test_each_visit_to_a_node_is_charged_once(load):
    assert to_document(load(json.dumps(VISITED)))["arcs"] == [
        {"tail": "s", "head": "t", "cost": 111, "use": {"time": 10, "load": Decimal("20000000001.100001")}},
        {"tail": "s", "head": "s", "cost": "inf", "use": {"time": 10, "load": 1}},
    ]


def test_a_map_cannot_take_its_nodes_uses(load):
    with pytest.raises(InputError, match="has a map of 'load'"):
        load(json.dumps(VISITED).replace("1e-06", '{"reset": 0}'))


def test_dates_in_json_count_from_the_earliest_midnight(load):
    dated = '["2026-03-02T01:00+01:00", "2026-03-02T01:00Z"]'
    instance = load(LINE.replace("[5, 20.000001]", dated), clock_unit="hours")
    assert (instance.lower[1, 0], instance.upper[1, 0]) == (1, 2)


def test_a_limit_on_a_resource_that_nothing_uses_is_refused(load):
    with pytest.raises(InputError, match="'fuel' is limited, but no arc and no node uses it"):
        load(LINE.replace('["time", "load"]', '["time", "load", "fuel"]'), limit={"fuel": 3})
