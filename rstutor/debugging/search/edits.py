"""Small edits that need no other variable, each of which undoes a common slip."""

import ast
from collections.abc import Iterator
from itertools import pairwise

from rstutor.debugging.search.expressions import (
    VALUES,
    Variables,
    expressions,
    indices_in,
    numpy_name,
    operand,
)
from rstutor.debugging.search.functions import Edit, UserFunction

_OF_A_NUMBER = (
    *("{} + 1", "{} - 1", "{} ** 2", "{} ** 0.5", "2 * {}", "{} / 2"),
    *("-{}", "abs({})", "max(0, {})", "1 - {}", "1 / {}"),
)
_OPERATORS: dict[type, tuple[str, ...]] = {
    **{ast.Add: ("-", "*"), ast.Sub: ("+",), ast.Mult: ("/", "**", "+"), ast.Pow: ("*",)},
    **{ast.Div: ("*", "//"), ast.FloorDiv: ("/",), ast.BitAnd: ("|",), ast.BitOr: ("&",)},
}
_COMPARISONS: dict[type, tuple[str, ...]] = {
    **{ast.Lt: (">", "<=", ">="), ast.LtE: (">=", "<", ">"), ast.Eq: ("!=", "<=", ">=")},
    **{ast.Gt: ("<", ">=", "<="), ast.GtE: ("<=", ">", "<"), ast.NotEq: ("==",)},
    **{ast.In: ("not in",), ast.NotIn: ("in",)},
}
#: Functions and methods that are mistaken for each other.
_CONFUSED = (
    ("ceil", "floor", "round"),
    ("var", "std", "mean"),
    ("variance", "pvariance", "stdev", "pstdev"),
    ("argmin", "argmax", "idxmin", "idxmax"),
    ("min", "max"),
    ("minimum", "maximum"),
    ("any", "all"),
    ("mean", "sum", "median"),
    ("means", "losses"),
    ("ppf", "cdf", "isf"),
    ("append", "extend"),
    ("remove", "discard"),
    ("combinations", "permutations"),
    ("zeros", "ones"),
)
_BLOCKS = (ast.For, ast.While, ast.If)


def simple_edits(function: UserFunction, variables: Variables) -> Iterator[Edit]:
    indices, np = indices_in(function), numpy_name(function)
    for node in expressions(function):
        texts = [*_other_operations(node), *_other_calls(node, function), *_other_axes(node, np)]
        if isinstance(node, ast.Constant):
            texts += _other_constants(node.value)
        elif isinstance(node, VALUES):
            forms: tuple[str, ...] = _OF_A_NUMBER[:2] if node in indices else _OF_A_NUMBER
            if isinstance(node, ast.Call) and "sim" in ast.unparse(node.func).split(".")[-1]:
                forms = ("-{}",)  # to change the observations is no repair, except for their sign
            texts += [form.format(operand(node)) for form in forms]
        if isinstance(node, ast.Name) and not variables.get(node.id):
            texts.append(f"{node.id}.copy()")
        if isinstance(node, ast.Call | ast.BinOp):
            texts += [f"int({ast.unparse(node)})", f"{operand(node)}.astype(int)"]
            texts += [f"{np}.maximum(0, {ast.unparse(node)})"] if np else []
        yield from (Edit(node, text) for text in texts)
    for statement in ast.walk(function.tree):
        if isinstance(statement, ast.stmt) and statement is not function.tree:
            yield from _other_statements(statement, function)
        if isinstance(statement, ast.stmt):
            yield from _other_indentations(statement, function)


def _other_constants(x: object) -> list[str]:
    if isinstance(x, bool):
        return [str(not x)]
    if isinstance(x, str):
        return [repr(other) for other in _confused_with(x)]
    if not isinstance(x, int | float):
        return []
    others = [repr(other) for other in {x + 1, x - 1, 2 * x, x / 2, -x, x + 2} - {x}]
    return others if x else [*others, "0.0", "float('inf')", "-float('inf')"]


def _confused_with(name: str) -> list[str]:
    return [other for group in _CONFUSED if name in group for other in group if other != name]


def _other_axes(node: ast.expr, np: str | None) -> Iterator[str]:
    match node:
        case ast.Subscript(table, ast.Tuple([rows, columns])):
            yield ast.unparse(ast.Subscript(table, ast.Tuple([columns, rows])))
            if np and not isinstance(rows, ast.Slice) and not isinstance(columns, ast.Slice):
                yield f"{operand(table)}[{np}.ix_({operand(rows)}, {operand(columns)})]"
        case ast.Subscript(ast.Subscript(table, row), column):
            yield ast.unparse(ast.Subscript(ast.Subscript(table, column), row))


def _other_operations(node: ast.expr) -> Iterator[str]:
    if isinstance(node, ast.BinOp):
        left, right = operand(node.left), operand(node.right)
        yield from (ast.unparse(node.left), ast.unparse(node.right))
        yield from (f"{left} {sign} {right}" for sign in _OPERATORS.get(type(node.op), ()))
        yield ast.unparse(ast.BinOp(node.right, node.op, node.left))
        if isinstance(node.left, ast.List) and len(node.left.elts) == 1:  # rows that are one list
            yield f"[{ast.unparse(node.left.elts[0])} for _ in range({right})]"
        if isinstance(node.op, ast.BitXor):
            yield ast.unparse(node).replace("^", "**")
        if isinstance(inner := node.left, ast.BinOp):  # the brackets in another place
            yield ast.unparse(
                ast.BinOp(inner.left, inner.op, ast.BinOp(inner.right, node.op, node.right))
            )
        if isinstance(call := node.left, ast.Call) and call.args:  # ceil(x) ** 2 for ceil(x ** 2)
            inside = ast.BinOp(call.args[0], node.op, node.right)
            yield ast.unparse(ast.Call(call.func, [inside, *call.args[1:]], call.keywords))
        if isinstance(inner := node.right, ast.BinOp):
            yield ast.unparse(
                ast.BinOp(ast.BinOp(node.left, node.op, inner.left), inner.op, inner.right)
            )
    elif isinstance(node, ast.Compare) and len(node.ops) == 1:
        left, right = operand(node.left), operand(node.comparators[0])
        signs = _COMPARISONS.get(type(node.ops[0]), ())
        yield from (f"{left} {sign} {right}" for sign in signs)
        if isinstance(x := node.comparators[0], ast.BinOp):  # the rule for the other direction
            mirrored = (f"{operand(x.left)} {sign} {operand(x.right)}" for sign in "+-")
            yield from (f"{left} {sign} {other}" for other in mirrored for sign in signs[:1])
    elif isinstance(node, ast.BoolOp):
        other = ast.And() if isinstance(node.op, ast.Or) else ast.Or()
        yield ast.unparse(ast.BoolOp(other, node.values))
        yield from map(ast.unparse, node.values)
    elif isinstance(node, ast.UnaryOp):
        yield ast.unparse(node.operand)
    elif isinstance(node, ast.IfExp):
        yield from (ast.unparse(node.body), ast.unparse(node.orelse))
        yield ast.unparse(ast.IfExp(node.test, node.orelse, node.body))
    elif isinstance(node, ast.Subscript):
        yield ast.unparse(node.value)


def _other_calls(node: ast.expr, function: UserFunction) -> Iterator[str]:
    if not isinstance(node, ast.Call):
        return
    owner, dot, name = ast.unparse(node.func).rpartition(".")
    arguments = [ast.unparse(each) for each in (*node.args, *node.keywords)]

    def call(name: str, arguments: list[str]) -> str:
        return f"{owner}{dot}{name}({', '.join(arguments)})"

    yield from (call(other, arguments) for other in _confused_with(name))
    yield from map(ast.unparse, node.args)
    if len(node.args) == 1 and isinstance(x := node.args[0], ast.BinOp):  # a bracket closes late
        yield ast.unparse(ast.BinOp(ast.Call(node.func, [x.left], node.keywords), x.op, x.right))
    for i in range(len(node.args), len(arguments)):
        yield call(name, arguments[:i] + arguments[i + 1 :])
    if name in ("zeros_like", "ones_like", "full", "array"):
        yield call(name, [*arguments, "dtype=float"])
    if name in ("sorted", "sort"):
        yield call(name, [*arguments, "reverse=True"])
    if name in ("var", "std"):
        yield call("var", [*arguments, "ddof=1"])
        yield call("std", [*arguments, "ddof=1"])
    elif any(argument.endswith(("var", "std")) for argument in arguments):
        yield call(name, [*arguments, "ddof=1"])
    if len(arguments) == 1 and ("min" in name or "max" in name or not owner):
        yield call(name, [*arguments, f"key={arguments[0]}.get"])
    if name in ("mean", "sum", "var", "std", "any", "all", "min", "max") and owner:
        yield from (call(name, [*arguments, f"axis={axis}"]) for axis in (0, 1))
    if name in ("int", "round") and arguments:
        modules = [module for module in ("math", "np") if module in function.globals]
        yield from (f"int({module}.ceil({arguments[0]}))" for module in modules[:1])
    if name == "astype" and (np := numpy_name(function)):
        yield f"{np}.ceil({owner}).astype(int)"
    for i in range(len(node.args) - 1):
        yield call(name, [*arguments[:i], arguments[i + 1], arguments[i], *arguments[i + 2 :]])


def _other_statements(node: ast.stmt, function: UserFunction) -> Iterator[Edit]:
    if isinstance(node, ast.Assign | ast.AugAssign | ast.Expr | ast.Break | ast.Continue):
        yield Edit(node, "pass")
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call) and node.value.args:
        yield from (Edit(node, text) for text in _other_calls(node.value, function))
        yield Edit(node, f"{ast.unparse(node.value.args[0])} = {ast.unparse(node)}")
    if isinstance(node, ast.Assign):
        target, value = ast.unparse(node.targets[0]), ast.unparse(node.value)
        yield Edit(node, f"{target} += {value}")
        if np := numpy_name(function):
            yield Edit(node, f"{target} = {np}.append({target}, {value})")
    elif isinstance(node, ast.AugAssign):
        target, value = ast.unparse(node.target), ast.unparse(node.value)
        yield from (Edit(node, f"{target} {sign} {value}") for sign in ("=", "+=", "-="))
    elif isinstance(node, ast.Break | ast.Continue):
        yield Edit(node, "continue" if isinstance(node, ast.Break) else "break")
    elif isinstance(node, ast.If):
        tests = ("True", "False", f"not {operand(node.test)}")
        yield from (Edit(node.test, test) for test in tests)


def _other_indentations(block: ast.stmt, function: UserFunction) -> Iterator[Edit]:
    """Move the last line of a loop or an `if` out of it, or the line after one into it."""

    def moved(node: ast.stmt, column: int) -> Iterator[Edit]:
        if node.lineno == node.end_lineno:
            with_indent = ast.copy_location(ast.Pass(), node)
            with_indent.col_offset = 0
            yield Edit(with_indent, " " * column + function.line(node.lineno).lstrip())

    body = getattr(block, "body", [])
    if isinstance(block, _BLOCKS) and len(body) > 1:
        yield from moved(body[-1], block.col_offset)
    for before, after in pairwise(body):
        if isinstance(before, _BLOCKS):
            yield from moved(after, before.body[0].col_offset)
