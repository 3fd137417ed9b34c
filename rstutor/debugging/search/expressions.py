"""The expressions of a function that are worth editing."""

import ast
from typing import TypeAlias

from rstutor.debugging.search.functions import UserFunction

#: A function's variables, and whether each holds a single number.
Variables: TypeAlias = dict[str, bool]

VALUES = (ast.Name, ast.Attribute, ast.Subscript, ast.BinOp, ast.Call, ast.UnaryOp)


def expressions(function: UserFunction, with_owners: bool = False) -> list[ast.expr]:
    """Those whose value is used. An *owner* is the variable in `x.mean()`."""
    skipped: set[ast.AST] = set()
    nodes = [node for statement in function.tree.body for node in ast.walk(statement)]
    owners = {*function.code.co_varnames, *function.code.co_cellvars} - {"self", "sim"}
    for node in nodes:
        if isinstance(node, ast.Call):
            skipped.add(node.func)
            if ast.unparse(node.func) == "print":
                skipped.update(ast.walk(node))
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name | ast.Attribute):
            if not (with_owners and ast.unparse(node.value) in owners):
                skipped.add(node.value)
            if node.attr in ("r_", "c_", "loc", "iloc", "at"):  # these serve only for indexing
                skipped.add(node)
        elif isinstance(node, ast.JoinedStr | ast.Raise | ast.Assert):
            skipped.update(ast.walk(node))
        elif isinstance(node, ast.Expr | ast.Yield | ast.YieldFrom) and node.value:
            skipped.add(node.value)
    return [
        node
        for node in nodes
        if isinstance(node, ast.expr)
        and node not in skipped
        and not isinstance(getattr(node, "ctx", None), ast.Store | ast.Del)
    ]


def indices_in(function: UserFunction) -> set[ast.expr]:
    """The uses of variables that serve as indices. Few edits make sense for those."""
    nodes = list(ast.walk(function.tree))
    loops = [node.target for node in nodes if isinstance(node, ast.For | ast.comprehension)]
    slices = [node.slice for node in nodes if isinstance(node, ast.Subscript)]
    names = names_in(*loops) & names_in(*slices)
    return {node for node in nodes if isinstance(node, ast.Name) and node.id in names}


def names_in(*nodes: ast.AST) -> set[str]:
    return {each.id for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)}


def is_number(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and type(node.value) in (int, float)


def operand(node: ast.expr) -> str:
    """Its text, in brackets if it needs them beside an operator."""
    is_whole = isinstance(node, ast.Name | ast.Attribute | ast.Subscript | ast.Call | ast.Constant)
    return ast.unparse(node) if is_whole else f"({ast.unparse(node)})"


def numpy_name(function: UserFunction) -> str | None:
    return next((name for name in ("np", "numpy") if name in function.globals), None)
