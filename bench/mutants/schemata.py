"""Rewrites a library so that it holds all its mutants at once, each behind a switch."""

from __future__ import annotations

import ast
import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any, TypeVar

Node = TypeVar("Node", bound=ast.AST)

SWAPS: dict[type, tuple[type, ...]] = {
    ast.Lt: (ast.LtE, ast.Gt),
    ast.LtE: (ast.Lt, ast.GtE),
    ast.Gt: (ast.GtE, ast.Lt),
    ast.GtE: (ast.Gt, ast.LtE),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.FloorDiv,),
    ast.Div: (ast.Mult,),
    ast.FloorDiv: (ast.Mult,),
    ast.Mod: (ast.FloorDiv,),
    ast.BitAnd: (ast.BitOr,),
    ast.BitOr: (ast.BitAnd,),
    ast.And: (ast.Or,),
    ast.Or: (ast.And,),
}
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
LOOPS = (ast.For, ast.AsyncFor, ast.While)
DELETABLE = (ast.Expr, ast.Assign, ast.AugAssign, ast.Delete, ast.Raise, ast.Break, ast.Continue)
OPAQUE = (ast.Lambda, ast.JoinedStr, ast.pattern, ast.stmt, ast.ExceptHandler, ast.match_case)


@dataclass(frozen=True)
class Mutant:
    switch: int
    unit: int
    operator: str
    before: str
    after: str


def altered(node: Node, **fields: object) -> Node:
    """A shallow copy of `node` with some fields replaced."""
    twin = copy.copy(node)
    twin.__dict__.update(fields)
    return twin


def builtin_item(name: str, index: int, context: ast.expr_context) -> ast.Subscript:
    return ast.Subscript(ast.Name(name, ast.Load()), ast.Constant(index), context)


def is_text(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, (str, bytes))


def is_inert(node: ast.stmt) -> bool:
    """Returns whether it is a docstring or a declaration, which never executes."""
    return (
        isinstance(node, (ast.Global, ast.Nonlocal))
        or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))
        or (isinstance(node, ast.AnnAssign) and node.value is None)
    )


def variants(node: ast.expr) -> Iterator[tuple[str, ast.expr]]:
    """The operator swaps and constant changes of one expression."""
    if isinstance(node, ast.Compare):
        for at, op in enumerate(node.ops):
            for swap in SWAPS[type(op)]:
                yield "relational", altered(node, ops=[*node.ops[:at], swap(), *node.ops[at + 1 :]])
    elif isinstance(node, ast.BoolOp):
        yield "boolean", altered(node, op=SWAPS[type(node.op)][0]())
    elif isinstance(node, ast.BinOp) and not (is_text(node.left) or is_text(node.right)):
        for swap in SWAPS.get(type(node.op), ()):
            yield "arithmetic", altered(node, op=swap())
    elif isinstance(node, ast.Constant) and isinstance(node.value, bool):
        yield "constant", altered(node, value=not node.value)
    elif isinstance(node, ast.Constant) and isinstance(node.value, (int, float)):
        yield "constant", altered(node, value=node.value + 1)
        yield "constant", altered(node, value=node.value - 1)


class Schemata:
    """Rewrites modules to hold probes (`__hit__`), loop counters and switches (`__on__`).

    A switched-on variant holds its original children, so a statement can have only
    one active mutant. That is all a version needs.
    """

    def __init__(self) -> None:
        self.units: dict[str, int] = {}
        self.mutants: list[Mutant] = []
        self.code: dict[str, CodeType] = {}
        self.path = ""
        self.unit = -1

    def add(self, file: Path, root: Path) -> None:
        self.path = file.relative_to(root).as_posix()
        tree = ast.parse(file.read_bytes())
        tree.body = self.block(tree.body, (), None)
        self.code[str(file)] = compile(ast.fix_missing_locations(tree), file, "exec", dont_inherit=True)

    def find_spec(self, name: str, path: Sequence[str] | None, _: Any = None) -> ModuleSpec | None:
        """This import hook serves the rewritten modules."""
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin not in self.code:
            return None
        code = self.code[spec.origin]

        class Loader(SourceFileLoader):
            def get_code(self, fullname: str) -> CodeType:
                return code

        spec.loader = Loader(name, spec.origin)
        return spec

    def switch(self, operator: str, before: ast.AST, after: ast.AST) -> ast.expr:
        index = len(self.mutants)
        self.mutants.append(Mutant(index, self.unit, operator, ast.unparse(before), ast.unparse(after)))
        return builtin_item("__on__", index, ast.Load())

    def block(self, body: list[ast.stmt], scope: tuple[str, ...], bound: set[str] | None) -> list[ast.stmt]:
        """`bound` holds the locals assigned so far, and is None outside a function body."""
        result: list[ast.stmt] = []
        for old in body:
            new = old
            if bound is not None and not is_inert(old):
                name = f"{self.path}:{'.'.join(scope)}:{old.lineno}"
                self.unit = self.units.setdefault(name, len(self.units))
                target = builtin_item("__hit__", self.unit, ast.Store())
                result.append(ast.copy_location(ast.Assign([target], ast.Constant(1)), old))
                if not isinstance(old, (*FUNCTIONS, ast.ClassDef)):
                    new = self.statement(old, bound)
            result.append(new)
            if isinstance(old, FUNCTIONS):
                arguments = {a.arg for a in ast.walk(old.args) if isinstance(a, ast.arg)}
                old.body = self.block(old.body, (*scope, old.name), arguments)
            elif isinstance(old, ast.ClassDef):
                old.body = self.block(old.body, (*scope, old.name), None)
            elif hasattr(old, "body") or isinstance(old, ast.Match):
                self.nested_blocks(new, scope, bound)
        return result

    def nested_blocks(self, node: Any, scope: tuple[str, ...], bound: set[str] | None) -> None:
        for field, value in ast.iter_fields(node):
            if field in ("body", "orelse", "finalbody"):
                setattr(node, field, self.block(value, scope, bound))
            elif field in ("handlers", "cases"):
                for clause in value:
                    self.nested_blocks(clause, scope, bound)
        if bound is not None and isinstance(node, LOOPS):
            node.body.insert(0, ast.Expr(ast.Call(ast.Name("__tick__", ast.Load()), [], [])))

    def statement(self, old: ast.stmt, bound: set[str]) -> ast.stmt:
        new: ast.stmt = self.children(old)
        options: list[tuple[str, ast.stmt]] = []
        if isinstance(old, ast.Return) and old.value and ast.unparse(old.value) != "None":
            options.append(("return-none", altered(old, value=ast.Constant(None))))
        if isinstance(old, ast.AugAssign):
            options += [("arithmetic", altered(old, op=s())) for s in SWAPS.get(type(old.op), ())]
        if isinstance(old, (*DELETABLE, ast.AnnAssign)):
            names = (n for n in ast.walk(old) if isinstance(n, ast.Name))
            stored = {n.id for n in names if isinstance(n.ctx, ast.Store)}
            # Deleting a local's first assignment would not compile in Java.
            if isinstance(old, DELETABLE) and (stored <= bound or not isinstance(old, ast.Assign)):
                options.append(("delete", ast.Pass()))
            bound |= stored
        for operator, variant in options:
            guard = self.switch(operator, old, variant)
            new = ast.copy_location(ast.If(guard, [variant], [new]), old)
        return new

    def children(self, node: Node) -> Node:
        """A copy of `node` with its own expressions rewritten, but not its blocks."""
        fields: dict[str, object] = {}
        for field, value in ast.iter_fields(node):
            decision = field in ("test", "ifs")
            if isinstance(value, list):
                fields[field] = [self.expression(item, decision) for item in value]
            elif field != "annotation":
                fields[field] = self.expression(value, decision)
        return altered(node, **fields)

    def expression(self, old: Any, decision: bool) -> Any:
        if not isinstance(old, ast.AST) or isinstance(old, OPAQUE):
            return old
        new: Any = self.children(old)
        if isinstance(old, ast.expr):
            options = list(variants(old))
            if decision:
                options.append(("negate", ast.UnaryOp(ast.Not(), old)))
            for operator, variant in options:
                guard = self.switch(operator, old, variant)
                new = ast.copy_location(ast.IfExp(guard, variant, new), old)
        return new
