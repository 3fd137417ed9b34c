"""Loading homework as a notebook would: from text, with a bug planted in it or not."""

import linecache
import runpy
from pathlib import Path

import rstutor as rs

FOLDER = Path(__file__).parent / "data" / "homework"


def source_of(homework):
    return (FOLDER / homework / "solutions.py").read_text("utf-8")


def bugs_of(homework):
    """Each bug's label, its solution's name, the right text and the wrong text."""
    return runpy.run_path(str(FOLDER / homework / "bugs.py"))["BUGS"]


SOURCE, BUGS = source_of("first"), bugs_of("first")


def in_a_cell(source):
    """Run code under a file name that exists only in linecache, as IPython does."""
    name = f"<ipython-input-{len(linecache.cache)}-{abs(hash(source))}>"
    linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
    namespace = {"__name__": "__main__"}
    exec(compile(source, name, "exec"), namespace)
    return namespace


def solutions(source=SOURCE):
    """Each function's procedure class and its reference, by name."""
    return {
        function.__name__: (rs.procedure(function, maximize=largest), getattr(rs, reference))
        for function, reference, largest in in_a_cell(source)["CORRECT"]
    }


def with_bug(name, right, wrong, source=SOURCE):
    """The buggy class, its reference, and the number of the faulty line."""
    line = source[: source.index(right)].count("\n") + 1
    return *solutions(source.replace(right, wrong))[name], line
