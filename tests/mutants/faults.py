"""The faults that are planted. Wording is left alone, since no verdict rests on it."""

import ast
import copy
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import CodeType

_OPERATORS = {
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
_CALLS = {"min": "max", "max": "min", "any": "all", "all": "any", "abs": "float"}


@dataclass(frozen=True)
class Mutant:
    """A function with one fault. `first_line` is that of its code object, which begins at any decorator."""

    path: Path
    first_line: int
    line: int
    before: str
    after: str
    place: int

    @property
    def function(self) -> tuple[str, int]:
        return str(self.path), self.first_line

    def __str__(self) -> str:
        return f"{self.path.parent.name}/{self.path.name}:{self.line}: {self.before[:110]}  ->  {self.after[:110]}"

    def code(self) -> CodeType:
        tree = ast.parse(self.path.read_text(encoding="utf-8"))
        node = list(ast.walk(tree))[self.place]
        faulty = _faulty(node)
        node.__class__ = type(faulty)
        vars(node).update(vars(faulty))
        return _code_at(compile(ast.fix_missing_locations(tree), str(self.path), "exec"), self.first_line)


def _code_at(code: CodeType, first_line: int) -> CodeType:
    inner = [one for one in code.co_consts if isinstance(one, CodeType) and one.co_firstlineno <= first_line]
    last = max(inner, key=lambda one: one.co_firstlineno)
    return last if last.co_firstlineno == first_line else _code_at(last, first_line)


def _faulty(node: ast.AST) -> ast.AST | None:
    """The node with its fault, or None if there is none for its kind."""
    faulty = copy.deepcopy(node) if isinstance(node, ast.expr) else None
    match faulty or node:
        case ast.Compare(ops=[operator, *others]):
            faulty.ops = [_OPERATORS[type(operator)](), *others]
        case ast.BinOp(op=operator) | ast.BoolOp(op=operator) if type(operator) in _OPERATORS:
            faulty.op = _OPERATORS[type(operator)]()
        case ast.UnaryOp(op=ast.Not() | ast.USub(), operand=operand) if not isinstance(operand, ast.Constant):
            return operand
        case ast.Call(func=ast.Name(id=name)) if name in _CALLS:
            faulty.func.id = _CALLS[name]
        case ast.Expr(value=ast.Yield() | ast.YieldFrom()):
            return ast.Expr(ast.YieldFrom(ast.Tuple([], ast.Load())))
        case _:
            return None
    return faulty


def _nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Without annotations, assertions and what is only written into a message."""
    if not isinstance(node, ast.JoinedStr | ast.Assert):
        yield node
        for field, value in ast.iter_fields(node):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                    yield from _nodes(child)


def mutants_of(path: Path) -> Iterator[Mutant]:
    tree = ast.parse(path.read_text(encoding="utf-8"))
    places = {id(node): place for place, node in enumerate(ast.walk(tree))}
    members = [member for node in tree.body if isinstance(node, ast.ClassDef) for member in node.body]
    for function in (node for node in tree.body + members if isinstance(node, ast.FunctionDef)):
        first_line = min(node.lineno for node in (function, *function.decorator_list))
        for node in (node for statement in function.body for node in _nodes(statement)):
            if (faulty := _faulty(node)) is not None:
                yield Mutant(path, first_line, node.lineno, ast.unparse(node), ast.unparse(faulty), places[id(node)])
