"""In a terminal, `rstutor select` asks what the columns are."""

import sys
from pathlib import Path

import pytest

from rstutor._console import split_command
from rstutor.cli.main import main

STEPS = "time,backlog,threshold,seed\n" + "".join(
    f"{t},{t * (9 - x) + s / 7:.2f},{x},{s}\n" for x in (2, 3) for s in (1, 5, 3) for t in range(4)
)
#: A table, the answers, and the mean of the best system.
TALKS = {
    "long, with steps": (STEPS, ["1", "c", "backlog", "D", "2"], 18 + 3 / 7),
    "after mistakes": (STEPS, ["", "9", "1", "Z", "", "C", "B, D", "B", "D", "2"], 18 + 3 / 7),
    "wide": ("j,x,y,cost\n1,5,7,90\n2,6,9,80\n3,1,8,95", ["2", "B-C", "A"], 4),
    "rows": ("plan,mon,tue,wed,staff\np,5,6,1,20\nq,7,9,8,30", ["3", "A", "B C D", ""], 4),
    "half-widths": ("plan,m,HW\np,4,0.5\nq,8,0.6", ["4", "A", "B", "C", "", "9", "", "2"], 4),
    "a suggestion": ("plan,Rep 1,Rep 2,Rep 3\np,5,6,1\nq,7,9,8", ["1"], 4),
    "headings that are numbers": ("10,20\n5.5,7.5\n6.25,9.5\n0.25,8.5", ["1"], 4),
}


@pytest.fixture
def talk(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(text, answers):
        def answer(_):
            if not left:
                raise EOFError
            return left.pop(0)

        left = list(answers)
        Path("t.csv").write_text(text)
        monkeypatch.setattr("builtins.input", answer)
        for stream in (sys.stdin, sys.stdout):
            monkeypatch.setattr(stream, "isatty", lambda: True)
        status = main(["select", "t.csv", "--minimize"])
        assert not left
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("name", TALKS)
def test_the_answers_read_the_table_and_so_does_the_printed_command(talk, capsys, name):
    text, answers, best = TALKS[name]
    status, out, _ = talk(text, answers)
    command, _, report = out.partition("next time, run:\n")[2].partition("\n\n")
    assert status == 0
    first_row = report.partition("---\n")[2].splitlines()[0]
    assert float(first_row.split()[1]) == pytest.approx(best, abs=0.01)
    assert main(split_command(command)[1:]) == 0
    assert capsys.readouterr().out == report


def test_a_letter_that_is_also_a_heading_is_spelled_out(talk):
    _, out, _ = talk("j,A,B,C\n1,5,7,9\n2,6,9,4\n3,1,8,6", ["2", "B, C", "j"])
    assert "that is column B ('A') and column C ('B')" in out


def test_without_answers_it_ends_with_the_usual_error(talk):
    status, _, err = talk(STEPS, [])
    assert status == 2
    assert "--system COLUMN --value COLUMN --replication COLUMN" in err
