"""A user's functions as source text, and running them with an edit."""

import ast
import gc
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import accumulate
from types import CodeType, FunctionType
from typing import NamedTuple

from rstutor.engine.recording.user_code import source_of

#: A `**` that is not followed by a plain number, or by a fraction such as (1 / (k - 1)).
_VARIABLE_EXPONENT = re.compile(rb"\*\*(?!\s*(?:[\d.]+\b(?!\s*\*\*)|\(-?[\d.]+\s*/[^/]))")


class Edit(NamedTuple):
    """`text` replaces the source of `node`."""

    node: ast.expr | ast.stmt
    text: str

    @property
    def growth(self) -> int:
        """How many characters it adds. Of two repairs, the shorter is the likelier."""
        return len(self.text.strip()) - len(ast.unparse(self.node))


class UserFunction:
    """Its lines keep the numbers that they have in their file or cell."""

    def __init__(self, code: CodeType, objects: list[FunctionType]) -> None:
        self.code, self._objects, self.globals = code, objects, objects[0].__globals__
        first, lines = source_of(code)
        before = ["\n"] * (first - 1)
        if before and lines and lines[0][0] in " \t":  # a method, or a function inside another
            before[-1] = f"def _outside({', '.join(code.co_freevars)}):\n"
        self._lines = [line.encode() for line in before + lines]
        self._starts = list(accumulate(map(len, self._lines), initial=0))

    @cached_property
    def is_editable(self) -> bool:
        """False if Python kept no source, or if the file has changed since it was imported."""
        code = self.compiled(None)
        return code is not None and _outline(code) == _outline(self.code)

    @cached_property
    def tree(self) -> ast.FunctionDef:
        nodes = ast.walk(ast.parse(b"".join(self._lines)))
        return next(n for n in nodes if isinstance(n, ast.FunctionDef) and n.name != "_outside")

    @cached_property
    def names(self) -> dict[tuple[int, type], set[str]]:
        """The names that each line sets (`ast.Store`) and uses (`ast.Load`)."""
        names: dict[tuple[int, type], set[str]] = defaultdict(set)
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Name):
                names[node.lineno, type(node.ctx)].add(node.id)
            elif isinstance(node, ast.Subscript) and isinstance(node.value, ast.Name):
                names[node.lineno, type(node.ctx)].add(node.value.id)
            elif isinstance(node, ast.FunctionDef) and node is not self.tree:
                names[node.body[-1].lineno, ast.Store].add(node.name)
            elif isinstance(node, ast.Attribute) and node.attr in ("append", "extend", "add"):
                names[node.lineno, ast.Store].add(ast.unparse(node.value).partition("[")[0])
        return names

    @cached_property
    def unread(self) -> set[str]:
        """The parameters and variables that nothing uses. Often a term with one was left out."""
        every = [node for node in ast.walk(self.tree) if isinstance(node, ast.Name)]
        read = {node.id for node in every if isinstance(node.ctx, ast.Load)}
        loops = (n for n in ast.walk(self.tree) if isinstance(n, ast.For | ast.comprehension))
        counters = {ast.unparse(loop.target) for loop in loops}
        return {*self.code.co_varnames, *self.code.co_cellvars} - read - counters - {"self", "_"}

    def unused_lines(self, visited: set[int]) -> set[int]:
        """The lines of the statements that never ran."""
        statements = (node for node in ast.walk(self.tree) if isinstance(node, ast.stmt))
        spans = (range(node.lineno, (node.end_lineno or 0) + 1) for node in statements)
        return {number for span in spans if visited.isdisjoint(span) for number in span}

    def line(self, number: int) -> str:
        return self._lines[number - 1].decode().rstrip()

    def source(self, edit: Edit | None) -> bytes:
        source = b"".join(self._lines)
        if edit is None:
            return source
        span, text = self._span(edit.node), edit.text.encode()
        padding = b"\n" * (source[span].count(b"\n") - text.count(b"\n"))
        text = b"(%s%s)" % (text, padding) if isinstance(edit.node, ast.expr) else text + padding
        return source[: span.start] + text + source[span.stop :]

    def compiled(self, edit: Edit | None) -> CodeType | None:
        try:
            source = self.source(edit)
            tree = source if edit is None else _with_float_exponents(source)
            module = compile(tree, self.code.co_filename, "exec", dont_inherit=True)
        except (SyntaxError, ValueError):
            return None
        code = next((c for c in inner_codes(module) if c.co_name == self.code.co_name), None)
        return code if code and code.co_freevars == self.code.co_freevars else None

    @contextmanager
    def running(self, code: CodeType) -> Iterator[None]:
        """Whatever calls the function gets the edited code, until the block ends."""
        try:
            for function in self._objects:
                function.__code__ = code
            yield
        finally:
            for function in self._objects:
                function.__code__ = self.code

    def edited_lines(self, edit: Edit) -> str:
        """The lines after the edit, without brackets that are not needed."""
        bracketed, span = self.source(edit), self._span(edit.node)
        original = self.source(None)
        bare = original[: span.start] + edit.text.encode() + original[span.stop :]
        try:
            source = bare if ast.dump(ast.parse(bare)) == ast.dump(ast.parse(bracketed)) else None
        except SyntaxError:
            source = None
        lines = (source or bracketed).decode().split("\n")
        last = edit.node.end_lineno or edit.node.lineno
        last -= len(original.split(b"\n")) - len(lines)
        return "\n".join(lines[edit.node.lineno - 1 : last]).rstrip()

    def _span(self, node: ast.expr | ast.stmt) -> slice:
        def offset(line: int | None, column: int | None) -> int:
            return self._starts[(line or 1) - 1] + (column or 0)

        return slice(
            offset(node.lineno, node.col_offset), offset(node.end_lineno, node.end_col_offset)
        )


class Line(NamedTuple):
    function: UserFunction
    number: int

    def is_linked_to(self, other: "Line") -> bool:
        """Whether one line is next to the other, uses what it sets, or calls its function."""
        if self.function is not other.function:
            return self.function.code.co_name in other.function.names[other.number, ast.Load]
        names = self.function.names
        pairs = ((self.number, other.number), (other.number, self.number))
        return any(a == b + 1 or names[a, ast.Store] & names[b, ast.Load] for a, b in pairs)

    def inputs(self, used: set[str] | None = None) -> list["Line"]:
        """The earlier lines that set these variables, or any that it uses. The nearest is first."""
        names, first = self.function.names, self.function.tree.lineno
        earlier = range(self.number - 1, first, -1)
        used = names[self.number, ast.Load] if used is None else used
        return [Line(self.function, n) for n in earlier if names[n, ast.Store] & used]


def inner_codes(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from inner_codes(constant)


def _with_float_exponents(source: bytes) -> ast.Module | bytes:
    """Nothing can interrupt a power of two huge ints. With a float, it overflows at once."""
    if not _VARIABLE_EXPONENT.search(source):
        return source
    tree = ast.parse(source)
    for node in [each for each in ast.walk(tree) if isinstance(each, ast.BinOp)]:
        if isinstance(node.op, ast.Pow) and not isinstance(node.right, ast.Constant):
            one = ast.copy_location(ast.Constant(1.0), node.right)
            node.right = ast.copy_location(ast.BinOp(node.right, ast.Mult(), one), node.right)
    return tree


def _outline(code: CodeType) -> list[object]:
    numbers = [each for each in code.co_consts if isinstance(each, int | float)]
    return [code.co_names, code.co_varnames, numbers]


def functions_of(codes: Iterable[CodeType]) -> list[UserFunction]:
    """One for each of these that can be edited. A function inside another is part of that one."""
    codes = list(codes)
    nested = {id(inner) for code in codes for inner in inner_codes(code)}
    objects = [each for each in gc.get_referrers(*codes) if isinstance(each, FunctionType)]
    found = []
    for code in codes:
        own = [function for function in objects if function.__code__ is code]
        if own and id(code) not in nested:
            found.append(UserFunction(code, own))
    return [function for function in found if function.is_editable]
