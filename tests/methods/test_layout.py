"""Whoever has learnt one method's package knows them all."""

import ast
from importlib import import_module
from importlib.resources import files

import pytest

from steadyrun.methods import guards
from steadyrun.methods.method import METHODS

SPINE = {
    "inputs": ["Inputs"],
    "calculation": ["calculate"],
    "requirements": ["limits", "CONDUCT", "headlines"],
    "sampling": ["sampling"],
    "advice": ["advise"],
    "charts": ["charts"],
    "diagram": ["diagram"],
}
pytestmark = pytest.mark.parametrize("package", METHODS.values())


def defined(path):
    """The names that a module makes itself, rather than imports."""
    names = set()
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign):
            names |= {target.id for target in node.targets if isinstance(target, ast.Name)}
    return names


def test_each_file_of_the_spine_does_its_job(package):
    for module, names in SPINE.items():
        assert set(names) <= defined(files(package) / f"{module}.py"), module
    assert (files(package) / "plan.toml.jinja").is_file()


def test_the_package_holds_only_the_method(package):
    assert defined(files(package) / "__init__.py") == {"METHOD"}
    assert type(import_module(package).METHOD).__module__ == f"{package}.method"


def test_no_method_has_guards_or_iteration_of_its_own(package):
    shared = {name for name in defined(files("steadyrun.methods") / "guards.py") if callable(getattr(guards, name))}
    for path in files(package).iterdir():
        if path.name.endswith(".py"):
            assert not {name.lstrip("_") for name in defined(path)} & (shared | {"settle", "root"}), path.name
            text = path.read_text(encoding="utf-8")
            assert "for _ in range(" not in text, path.name
            assert "scipy.optimize" not in text, path.name
