"""What a terminal shows: fitted tables, the live line, and keys."""

import json
import os
import re
import shutil
import signal
import threading
from contextlib import contextmanager

import pytest
from commands import explorer
from hypothesis import given
from hypothesis import strategies as st
from networks import hard
from processes import ended, started, write_endless
from repository import ROOT

from explorer import solve
from explorer.cli.printing import live
from explorer.cli.printing.keys import keyboard
from explorer.cli.printing.rows import print_table, shown
from explorer.cli.printing.terminal import ERASE, width_of, wrapped
from explorer.solvers.compiled.budget import Budget
from explorer.system.activity import Figures, current

posix = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


@contextmanager
def terminal(columns):
    """This process's streams count as a terminal, though one that cannot show the live line."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("explorer.cli.printing.terminal._stream", lambda err: Screen)
        patch.setenv("COLUMNS", str(columns))
        patch.setenv("LINES", "24")
        patch.setenv("TERM", "dumb")
        yield


class Screen:
    @staticmethod
    def isatty():
        return True


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("terminal")
    for name in ("teaching", "shifts"):
        shutil.copy(ROOT / "fixtures" / f"{name}.json", folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        explorer("solve teaching.json -a adbs --paths 3 --time-limit 100")
        explorer("solve teaching.json")
    return folder


@pytest.fixture
def two_runs(prepared, monkeypatch):
    monkeypatch.chdir(prepared)


@pytest.mark.parametrize("columns", [60, *(pytest.param(each, marks=pytest.mark.slow) for each in (80, 120))])
@pytest.mark.slow
def test_every_command_fits(two_runs, columns):
    lines = [
        *(
            "solve teaching.json --k-best 4 --no-store",
            "colgen shifts.json --no-store",
            "inspect teaching.json",
        ),
        *("runs", "show 1", "compare 1 2", "query", "query bounds", "sql 'FROM runs'", "replay 1"),
        *("why --path depot,dairy,garage", "check 1 --list"),
    ]
    with terminal(columns):
        for result in (*map(explorer, lines), explorer("slove", code=2), explorer("query frnt", code=2)):
            assert max(map(len, result.output.splitlines())) <= columns, result.output


def test_a_narrow_table_keeps_the_answer_and_says_what_it_lacks(two_runs):
    whole = {form: explorer(f"compare 1 2 {form}").stdout for form in ("", "--csv", "--json")}
    with terminal(60):
        narrow = explorer("compare 1 2").stdout
        assert all(explorer(f"compare 1 2 {form}").stdout == whole[form] for form in ("--csv", "--json"))
    kept = narrow.splitlines()[0].split()
    left_out = re.split(r",\s+", re.search(r"left out: ([^;]*);", narrow)[1])
    assert {"run", "algorithm", "status", "cost", "lower_bound"} <= set(kept) and "`| less -S`" in narrow
    assert sorted(kept + left_out) == sorted(whole[""].splitlines()[0].split())


NUMBERS = st.integers(-(10**30), 10**30) | st.floats(allow_nan=False)
WORDS = st.lists(st.text("abc東京", min_size=1, max_size=40), max_size=6).map(" ".join)
COLUMNS = st.sampled_from([NUMBERS, NUMBERS.map(str), WORDS, st.lists(NUMBERS, max_size=12)])


@given(
    st.lists(COLUMNS.flatmap(lambda values: st.tuples(values, values)), min_size=1, max_size=8),
    st.integers(40, 120),
)
def test_any_table_fits_with_its_numbers_and_words_whole(columns, width):
    printed = []
    with terminal(width), pytest.MonkeyPatch.context() as patch:
        patch.setattr("click.echo", lambda text, **_: printed.append(text))
        print_table(list("ABCDEFGH")[: len(columns)], zip(*columns, strict=True))
    assert max(map(width_of, "\n".join(printed).splitlines())) <= width
    whole = {word for column in columns for value in column for word in re.split(r"[][, ]", shown(value))}
    for word in set(re.split(r"[][,\s]", printed[0].partition("\n")[2])) - whole - {""}:
        assert re.fullmatch(r"[abc東京]*\.\.\.[abc東京]*", word) and len(printed) == 2


def test_lines_break_between_nodes_and_not_in_a_command_or_a_file_name():
    assert wrapped("Los Angeles > New York > Rome", 19) == ["Los Angeles >", "New York > Rome"]
    assert wrapped("by a > b, it holds the cell at the sink", 36)[1] == "sink"
    assert wrapped("it says `explorer show 1` now", 20, 2) == ["it says", "  `explorer show 1`", "  now"]
    assert wrapped("in /a/long/file-name.csv here", 10) == ["in", "/a/long/file-name.csv", "here"]


def test_a_terminal_gets_a_line_per_iteration(two_runs):
    with terminal(80):
        result = explorer("solve teaching.json --no-store --json")
    answer, lines = json.loads(result.stdout), result.stderr.partition("seconds")[2].strip().splitlines()
    assert [int(line.split()[0]) for line in lines] == list(range(answer["iterations"]))
    assert float(lines[-1].split()[1]) == answer["cost"]


def test_a_long_answer_ends_with_its_verdict_again_on_a_terminal(two_runs):
    line = "solve teaching.json --k-best 15 --no-store"
    with terminal(80):
        assert explorer(line).stdout.count("optimal: cost 20") == 2
        assert explorer("show 2").stdout.count("optimal: cost 20") == 1
    assert explorer(line).stdout.count("optimal: cost 20") == 1


def test_the_live_line_drops_whole_parts():
    lines = [live.describe(75, "solving", Figures(3, 282901.0, 281000.5, 1234567), n) for n in (79, 59, 20)]
    assert lines == [
        "75 s  solving  iteration 3  best 282901  bound 281000.5  1,234,567 labels made",
        "75 s  best 282901  bound 281000.5  1,234,567 labels made",
        "75 s  best 282901",
    ]


def test_looking_at_a_solve_sees_labels_grow_inside_an_iteration_and_changes_nothing(monkeypatch):
    instance, seen, check = hard(14), [], Budget.check
    unwatched = solve(instance, "apd", max_labels=9000)
    monkeypatch.setattr(Budget, "check", lambda budget: (seen.append(current()), check(budget)))
    assert solve(instance, "apd", max_labels=9000).paths == unwatched.paths
    labels = [figures.labels for activity, figures in seen if (activity, figures.iteration) == ("solving", 0)]
    assert labels == sorted(labels) and labels[0] < labels[-1]
    assert current() == (None, None)


@contextmanager
def pseudo_terminal():
    import pty

    ends = pty.openpty()
    try:
        yield ends
    finally:
        for end in ends:
            os.close(end)


@posix
def test_keys_that_arrive_together_or_early_are_all_read(monkeypatch):
    import termios

    with pseudo_terminal() as (screen, device), os.fdopen(os.dup(device), encoding="utf-8") as stdin:
        monkeypatch.setattr("sys.stdin", stdin)
        before = termios.tcgetattr(device)
        os.write(screen, b"gg")
        with keyboard() as keys:
            os.write(screen, ("n" * 50 + "\x1b[C\x1b[6~/é\n\x1b").encode())
            expected = [*"gg", *"n" * 50, "\x1b[C", "\x1b[6~", *"/é\n\x1b"]
            rescue = threading.Timer(30, os.write, [screen, b"?" * len(expected)])  # if any is lost
            rescue.start()
            found = [next(keys) for _ in expected]
            rescue.cancel()
        assert found == expected and termios.tcgetattr(device) == before


@posix
@pytest.mark.slow
def test_the_live_line_shows_in_a_long_iteration_and_ctrl_c_leaves_no_trace_of_it(tmp_path):
    line = "solve", write_endless(tmp_path / "endless.json"), "-a", "apd", "--no-store", "--json"
    with pseudo_terminal() as (screen, device):
        with started(*line, stderr=device, env=os.environ | {"TERM": "xterm"}) as process:
            printed = ""
            while not re.search(r"solving  iteration 0  [\d,]+ labels made", printed):
                assert "upper bound" not in printed
                printed += os.read(screen, 10_000).decode()
            process.send_signal(signal.SIGINT)
            assert json.loads(ended(process)[1])["stopped_by"] == "interrupt"
        os.write(device, b"$")
        while not printed.endswith("$"):
            printed += os.read(screen, 10_000).decode()
    left = [row.rpartition(ERASE)[2] for row in printed.split("\r\n")]
    assert left[-1] == "$" and not any("labels made" in row for row in left)
