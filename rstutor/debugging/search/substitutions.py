"""Edits that bring in another variable or expression of the same function. There are many."""

import ast
from collections.abc import Iterator
from itertools import combinations, permutations

from rstutor.debugging.search.expressions import (
    VALUES,
    Variables,
    expressions,
    indices_in,
    is_number,
    numpy_name,
    operand,
)
from rstutor.debugging.search.functions import Edit, UserFunction

_WITH_A_TERM = (
    *("{} - {}", "{} / {}", "{} * {}", "{} + {}", "max(0, {} - {})", "max({}, {})"),
    *("min({}, {})", "{} / ({} - 1)", "{} * ({} - 1)", "{}[:{}]", "{} ** (1 / ({} - 1))"),
)
_WEIGHTED_MEANS = (
    "({m} * {a} + ({n} - {m}) * {b}) / {n}",
    "({m} * {a} + {n} * {b}) / ({m} + {n})",
)
_REPLACEABLE = (ast.Name, ast.Attribute, ast.Call, ast.Subscript)
_LONGEST = 24


def swaps(function: UserFunction, variables: Variables) -> Iterator[Edit]:
    """Another variable in place of a variable, a number or a call."""
    for node in expressions(function, with_owners=True):
        text = ast.unparse(node)
        if isinstance(node, _REPLACEABLE) or is_number(node):
            wanted = True if is_number(node) else variables.get(text)
            alike = (name for name, kind in variables.items() if wanted in (kind, None))
            yield from (Edit(node, name) for name in alike if name != text)
        if isinstance(node, ast.ListComp | ast.GeneratorExp):  # one item should be left out
            item = ast.unparse(node.generators[-1].target)
            numbers = (name for name, is_single in variables.items() if is_single)
            yield from (Edit(node, f"{text[:-1]} if {item} != {n}{text[-1]}") for n in numbers)
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("norm.ppf"):
            student = text.replace("norm.ppf", "t.ppf")[:-1]
            yield from (Edit(node, f"{student}, {name} - 1)") for name in variables)
        if halves := _halves(node):  # the means of two stages, with equal weights
            sizes = [*_numbers(function, variables), *_short_expressions(function)]
            for m, n in permutations([*sizes, *(f"len({x})" for x in _arrays(variables))], 2):
                if "0" in m:  # t0 or n0
                    forms = (form.format(m=m, n=n, **halves) for form in _WEIGHTED_MEANS)
                    yield from (Edit(node, form) for form in forms)
    for statement in _assignments(function):
        if isinstance(target := statement.targets[0], ast.Name):
            alike = (name for name, kind in variables.items() if kind == variables.get(target.id))
            value = ast.unparse(statement.value)
            yield from (Edit(statement, f"{name} = {value}") for name in alike if name != target.id)


def _halves(node: ast.expr) -> dict[str, str]:
    """The a and b of (a + b) / 2, or of 0.5 * (a + b)."""
    match node:
        case ast.BinOp(ast.BinOp(a, ast.Add(), b), ast.Div(), ast.Constant(2)) | ast.BinOp(
            ast.Constant(0.5), ast.Mult(), ast.BinOp(a, ast.Add(), b)
        ):
            return {"a": operand(a), "b": operand(b)}
    return {}


def other_expressions(function: UserFunction, variables: Variables) -> Iterator[Edit]:
    """An expression from elsewhere in the function, such as a fresh value for a stale one."""
    short, statements = _short_expressions(function), _assignments(function)
    attributes = {n.attr for n in ast.walk(function.tree) if isinstance(n, ast.Attribute)}
    for node in expressions(function, with_owners=True):
        text = ast.unparse(node)
        fresh = (each.value for each in statements if ast.unparse(each.targets[0]) == text)
        yield from (Edit(node, ast.unparse(value)) for value in fresh)
        if isinstance(node, ast.Name) and node.id in attributes:  # x where record.x was meant
            yield from (Edit(node, f"{owner}.{text}") for owner in ("self", *_arrays(variables)))
        if text in short or isinstance(node, ast.Name) or is_number(node):
            yield from (Edit(node, other) for other in short if other != text)
    for statement in statements:
        if is_number(statement.value):  # a counter that should start at k * n0
            pairs = combinations(_numbers(function, variables), 2)
            yield from (Edit(statement.value, f"{a} * {b}") for a, b in pairs)


def indexings(function: UserFunction, variables: Variables) -> Iterator[Edit]:
    """An array that is not cut down to the survivors, or a position that is taken for a system."""
    arrays, np, indices = _arrays(variables), numpy_name(function), indices_in(function)
    counters = sorted({ast.unparse(node) for node in indices})
    for node in expressions(function, with_owners=True):
        text = ast.unparse(node)
        if text in arrays:
            yield from (Edit(node, f"{text}[{i}]") for i in (*counters, *arrays))
            for i in arrays if np else ():
                yield Edit(node, f"{text}[:, {i}]")
                yield Edit(node, f"{text}[{np}.ix_({i}, {i})]")
        elif node in indices or isinstance(node, ast.Call) or variables.get(text):
            yield from (Edit(node, f"{array}[{text}]") for array in arrays)


def new_terms(function: UserFunction, variables: Variables) -> Iterator[Edit]:
    """A term or a factor that was left out."""
    indices, numbers = indices_in(function), _numbers(function, variables)
    nodes = [n for n in expressions(function) if isinstance(n, VALUES) and n not in indices]
    for form in _WITH_A_TERM:
        for node in nodes:
            yield from (Edit(node, form.format(operand(node), name)) for name in numbers)
    short = _short_expressions(function)
    for form in _WITH_A_TERM[:4]:
        for node in nodes:
            yield from (Edit(node, form.format(operand(node), f"({other})")) for other in short)


def _numbers(function: UserFunction, variables: Variables) -> list[str]:
    counters = {ast.unparse(node) for node in indices_in(function)}
    return [name for name, is_single in variables.items() if is_single and name not in counters]


def _arrays(variables: Variables) -> list[str]:
    return [name for name, is_single in variables.items() if not is_single]


def _assignments(function: UserFunction) -> list[ast.Assign]:
    return [node for node in ast.walk(function.tree) if isinstance(node, ast.Assign)]


def _short_expressions(function: UserFunction) -> list[str]:
    nodes = (n for n in expressions(function) if isinstance(n, ast.Call | ast.Subscript))
    return list(dict.fromkeys(text for text in map(ast.unparse, nodes) if len(text) <= _LONGEST))
