"""Every equation can be called from Python, and says what it is."""

import ast
import doctest
import importlib
import inspect
import re

import pytest

from support.studies import CLASSES, RIVER, ROOT

MODULES = [f"bmi_{name}._equations" for name in CLASSES | RIVER]
MODULES += [f"headwater_core.kernel.{name}" for name in ("orography", "pet", "tracers")]


def equations():
    for module in map(importlib.import_module, MODULES):
        for node in ast.parse(inspect.getsource(module)).body:
            if isinstance(node, ast.FunctionDef) and "equation" in map(ast.unparse, node.decorator_list):
                yield pytest.param(getattr(module, node.name), id=f"{module.__name__}.{node.name}")


@pytest.mark.parametrize("equation", list(equations()))
def test_it_has_a_formula_units_a_source_and_an_example_that_runs(equation):
    text, units, source, _ = re.split(r"\n(?:Parameters|References|Examples)\n-+\n", inspect.getdoc(equation))
    assert "=" in text.partition("\n\n")[2]
    described = [name for line in units.splitlines() for name in line.partition(" : ")[0].split(", ") if " : " in line]
    assert sorted(described) == sorted(inspect.signature(equation).parameters)
    assert source.strip()
    (example,) = doctest.DocTestFinder().find(equation, globs=dict(equation.__globals__))
    failed, attempted = doctest.DocTestRunner().run(example)
    assert failed == 0 < attempted


@pytest.mark.parametrize("name", CLASSES | RIVER)
def test_a_components_equations_are_all_marked_as_such(name):
    nodes = ast.parse((ROOT / f"bmi_{name}" / "_equations.py").read_text("utf-8")).body
    marks = [list(map(ast.unparse, node.decorator_list)) for node in nodes if isinstance(node, ast.FunctionDef)]
    assert marks == [["equation"]] * len(marks) != []
