"""Machine code is used again until something that it was made from changes, and damage only costs a compilation."""

import importlib
import sys
from contextlib import contextmanager

import numba
import numpy as np
import pytest

from headwater_core.base import source_digest
from headwater_core.kernel import jit
from headwater_core.kernel.cache import digest

from support.copies import replace_in
from support.studies import CLASSES, RIVER

FILES = {
    "__init__.py": "",
    "constants.py": """
import enum
import numpy as np
IMPORTED = 1.0
ATTRIBUTE = 2.0
PASSED = 3.0
EXTENDED = 5.0
CLOSED = 6.0
TABLE = np.array([7.0, 8.0])
MESSAGE = "Unused."
class Kind(enum.IntEnum):
    SNOW = 9
""",
    "extension.py": """
from numba.extending import overload
from toy.constants import EXTENDED
def extended():
    raise NotImplementedError
@overload(extended)
def _extended():
    return lambda: EXTENDED + 10
""",
    "equations.py": '''
from headwater_core.kernel.jit import equation
from toy import constants
from toy.constants import IMPORTED, TABLE, Kind
from toy.extension import extended
def adding(amount):
    return equation(lambda x: x + amount)
closed = adding(constants.CLOSED)
@equation
def of_module(module):
    return module.PASSED
@equation
def total(x):
    """A docstring."""
    return closed(x) + IMPORTED + constants.ATTRIBUTE + of_module(constants) + TABLE[1] + Kind.SNOW.value + extended()
def unused():
    return 11
''',
    "types.py": """
from typing import NamedTuple
import numpy as np
class Pair(NamedTuple):
    first: float
    second: float
CELL = np.dtype([("snow", "f8"), ("ice", "f8")])
""",
    "kernels.py": """
from headwater_core.kernel.jit import kernel
from toy import equations
@kernel
def run(pair, cells):
    return equations.total(pair.first) + cells[0].snow
""",
}
TOTAL = 100 + 1000 + 1 + 2 + 3 + 5 + 6 + 8 + 9 + 10


class Toy:
    """A package with one kernel, which is imported afresh for each run, as in a new process."""

    def __init__(self, folder):
        self.folder, self.cache = folder / "toy", folder / "cache"
        self.folder.mkdir()
        for name, text in FILES.items():
            (self.folder / name).write_text(text)

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]
        importlib.invalidate_caches()
        digest.text_of.cache_clear()

    def run(self):
        """The result, and whether the kernel was compiled for it."""
        self.forget()
        types, kernels = (importlib.import_module(f"toy.{name}") for name in ("types", "kernels"))
        with numba.core.event.install_recorder("numba:compile") as compilations:
            result = kernels.run(types.Pair(100.0, 200.0), np.array([1000.0, 2000.0]).view(types.CELL))
        return result, bool(compilations.buffer)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    toy = Toy(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(toy.cache))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(toy.cache))
    yield toy
    toy.forget()


def test_each_edit_that_reaches_the_machine_code_takes_effect(toy):
    assert toy.run() == (TOTAL, True)
    expected = TOTAL
    for name, old, new, change in [
        ("constants.py", "IMPORTED = 1.0", "IMPORTED = 2.0", 1),
        ("constants.py", "ATTRIBUTE = 2.0", "ATTRIBUTE = 3.0", 1),
        ("constants.py", "PASSED = 3.0", "PASSED = 4.0", 1),
        ("constants.py", "EXTENDED = 5.0", "EXTENDED = 6.0", 1),
        ("constants.py", "CLOSED = 6.0", "CLOSED = 7.0", 1),
        ("constants.py", "8.0]", "9.0]", 1),
        ("constants.py", "SNOW = 9", "SNOW = 10", 1),
        ("extension.py", "+ 10", "+ 11", 1),
        ("equations.py", "x + amount", "x - amount", -14),
        ("types.py", "first: float\n    second", "second: float\n    first", 100),
        ("types.py", '("snow", "f8"), ("ice", "f8")', '("ice", "f8"), ("snow", "f8")', 1000),
    ]:
        replace_in(toy.folder / name, old, new)
        expected += change
        assert toy.run() == (expected, True), new


def test_other_edits_compile_nothing(toy):
    toy.run()
    replace_in(toy.folder / "constants.py", "Unused.", "Still unused.")
    replace_in(toy.folder / "equations.py", "A docstring.", "A longer\n\n    docstring.")
    replace_in(toy.folder / "equations.py", "return 11", "return 12  # a comment")
    assert toy.run() == (TOTAL, False)


def test_a_function_that_numba_learns_of_elsewhere_is_covered_by_its_whole_package(toy):
    (toy.folder / "stub.py").write_text("def extended():\n    raise NotImplementedError\n")
    replace_in(
        toy.folder / "extension.py", "def extended():\n    raise NotImplementedError", "from toy.stub import extended"
    )
    assert toy.run() == (TOTAL, True)
    replace_in(toy.folder / "extension.py", "+ 10", "+ 11")
    source_digest._package_digest.cache_clear()
    assert toy.run() == (TOTAL + 1, True)


@pytest.mark.parametrize("component", CLASSES | RIVER)
def test_no_component_has_a_value_for_which_all_source_is_hashed(component, monkeypatch):
    whole = []
    monkeypatch.setattr(digest, "source_digest", lambda *packages: whole.append(packages))
    kernel = (CLASSES | RIVER)[component]._spec.kernel
    digest.kernel_digest(kernel.py_func, (), jit._COMPILER._marks, jit._COMPILER._modules, component)
    assert whole == []


@pytest.mark.parametrize("suffix", ["nbi", "nbc", "sha256"])
def test_a_damaged_file_costs_one_compilation(toy, suffix):
    toy.run()
    for damage in (
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(range(256)),
        lambda content: content[: len(content) // 4] + bytes(8 * [255]) + content[len(content) // 4 + 8 :],
    ):
        (path,) = toy.cache.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert [toy.run(), toy.run()] == [(TOTAL, True), (TOTAL, False)]


def test_files_that_can_be_neither_read_nor_replaced_are_passed_by(toy):
    toy.run()
    (index,) = toy.cache.rglob("*.nbi")
    index.unlink()
    index.mkdir()  # permissions would not stop root
    assert toy.run() == (TOTAL, True)


def test_whole_files_that_numba_cannot_load_are_passed_by(toy, monkeypatch):
    toy.run()
    monkeypatch.setattr(numba.core.caching.Cache, "load_overload", None)
    assert toy.run() == (TOTAL, True)


@contextmanager
def room_for(size):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize(("size", "saved"), [(0, []), (4000, [".nbi"])])
def test_a_full_disk_costs_one_compilation(toy, size, saved):
    with room_for(size):
        first = toy.run()
    assert [path.suffix for path in toy.cache.rglob("*.*")] == saved
    assert [first, toy.run(), toy.run()] == [(TOTAL, True), (TOTAL, True), (TOTAL, False)]
