"""Reads the text of a derived signal. Python's parser makes the tree, but nothing is ever executed from it."""

import ast
import warnings
from collections.abc import Callable

import numpy as np

from steadyrun.core.errors import suggest
from steadyrun.core.units import UnitError, parse_quantity, parse_unit
from steadyrun.plan import arithmetic
from steadyrun.plan.arithmetic import Scope, Term

# Far more than any formula needs, and well within what Python's parser and stack can take.
_LONGEST_TEXT = 3000  # characters
_DEEPEST = 100  # levels of nesting
_SYNTAX = (
    "use + - * / ** and brackets; quote a constant with its unit, as in '5 kPa', "
    "and a name that is not a plain word, as in '@1FWS-FLOW'"
)


def _number(value: float) -> Term:
    return arithmetic.constant(parse_quantity(value).value, parse_unit(""))


_OPERATORS: dict[type, Callable[[Term, Term], Term]] = {
    ast.Add: lambda one, other: arithmetic.add(one, other, 1),
    ast.Sub: lambda one, other: arithmetic.add(one, other, -1),
    ast.Mult: lambda one, other: arithmetic.multiply(one, other, 1),
    ast.Div: lambda one, other: arithmetic.multiply(one, other, -1),
    ast.Pow: arithmetic.raise_to,
}
_OF_ONE: dict[str, Callable[[Scope, Term], Term]] = {
    "abs": lambda _, term: arithmetic.magnitude(term),
    "sqrt": lambda _, term: arithmetic.raise_to(term, _number(0.5)),
    "exp": lambda _, term: arithmetic.of_pure_number(np.exp, term),
    "ln": lambda _, term: arithmetic.of_pure_number(np.log, term),
    "log10": lambda _, term: arithmetic.of_pure_number(np.log10, term),
    "absolute": lambda scope, term: scope.rebase(term, gauge=False),
    "gauge": lambda scope, term: scope.rebase(term, gauge=True),
}
_OF_SEVERAL = ("min", "max", "mean")


def read_expression(text: str, scope: Scope) -> Term:
    """Raises UnitError with the first thing that is wrong."""
    if len(text) > _LONGEST_TEXT:
        raise UnitError("is too long; split it into several derived signals")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text.replace("\n", " ").replace("\r", " ").strip(), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise UnitError(f"cannot be read as arithmetic; {_SYNTAX}") from None
    if "#" in text and not any("#" in (_name(node) or "") for node in ast.walk(tree)):
        raise UnitError(f'"#" would hide the rest of the line; {_SYNTAX}')
    term = _term(tree.body, scope, 0)
    if not term.inputs:
        raise UnitError("names no signal; a constant needs no derived signal")
    return term


def _name(node: ast.AST) -> str | None:
    match node:
        case ast.Name(id=name):
            return name
        case ast.Constant(value=str(text)) if text.startswith("@"):
            return text[1:]
    return None


def _term(node: ast.expr, scope: Scope, depth: int) -> Term:
    if depth > _DEEPEST:
        raise UnitError("has too many steps; split it into several derived signals")
    if (name := _name(node)) is not None:
        return scope.signal(name)
    match node:
        case ast.Constant(value=str(value) | int(value) | float(value)):
            quantity = parse_quantity(value)
            return arithmetic.constant(quantity.value, quantity.unit)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            factor = _number(-1 if isinstance(sign, ast.USub) else 1)
            return arithmetic.multiply(_term(operand, scope, depth + 1), factor, 1)
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_term(left, scope, depth + 1), _term(right, scope, depth + 1))
        case ast.Call(func=ast.Name(id=function), args=arguments, keywords=[]):
            return _call(function, arguments, scope, depth + 1)
    raise UnitError(f"holds something other than arithmetic; {_SYNTAX}")


def _call(function: str, arguments: list[ast.expr], scope: Scope, depth: int) -> Term:
    known = (*_OF_ONE, *_OF_SEVERAL, "spread")
    if function not in known:
        raise UnitError(f'there is no function "{function}"; {suggest(function, known)}')
    if function in _OF_SEVERAL:
        if len(arguments) < 2:
            raise UnitError(f"{function} takes two or more values")
        return arithmetic.among(function, [_term(argument, scope, depth) for argument in arguments])
    if len(arguments) != 1:
        raise UnitError(f"{function} takes one value")
    if function == "spread":
        return scope.spread(_name(arguments[0]) or "")
    return _OF_ONE[function](scope, _term(arguments[0], scope, depth))
