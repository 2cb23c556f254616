import ast
import os
import pickle
import re
import shutil

import pytest
import yaml

import headwater
from headwater._study.study import data_of

from support.copies import copy_of_source, python
from support.studies import CLASSES, RIVER, ROOT, edit, synthetic, write_yaml

COMPONENTS = sorted(path.name for path in ROOT.glob("bmi_*"))
PACKAGES = {"headwater", "headwater_core", *COMPONENTS}


@pytest.mark.parametrize("package", ["headwater_core", *COMPONENTS])
def test_imports_run_one_way(package):
    imported = set()
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                imported |= {name.partition(".")[0] for name in names}
    assert imported & PACKAGES == {package, "headwater_core"}


@pytest.mark.slow
@pytest.mark.parametrize("package", COMPONENTS)
def test_a_host_loads_no_heavy_library(tmp_path, package):
    model = package.removeprefix("bmi_")
    code = (
        f"import sys, {package}; m = {package}.Bmi{model.capitalize()}();"
        f" m.initialize({str(synthetic(tmp_path, model))!r})"
    )
    loaded = set(python(f"{code}; m.update(); print(*sys.modules)").split())
    assert loaded & (PACKAGES | {"matplotlib", "xarray", "pandas", "netCDF4", "rasterio"}) == {
        package,
        "headwater_core",
    }


def test_the_command_line_starts_without_numba():
    assert not {"numba", "pandas"} & set(python("import sys, headwater._cli.app; print(*sys.modules)").split())


@pytest.mark.slow
def test_with_nowhere_to_cache_it_compiles_and_says_so(tmp_path):
    # As in a read-only install with no home folder: numba finds no place that it may write to.
    arguments = [str(synthetic(tmp_path, "sixpar")), "--out", str(tmp_path / "out")]
    code = f"""
import sys
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
sys.stderr, sys.argv = sys.stdout, ["headwater", "run", *{arguments!r}]
from headwater._cli import main
main()
"""
    assert "Compiling the model" in python(code)
    assert (tmp_path / "out" / "series.csv").exists()


@pytest.mark.parametrize("package", ["headwater_core", "headwater"])
def test_no_code_but_the_examples_names_a_component(package):
    for path in (ROOT / package).rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        texts = {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
        names = {*COMPONENTS, *CLASSES, *RIVER} - {"glacier"}  # which is also a key of the summary
        names -= {"reservoir"} if path.name == "glacier_outflow.py" else set()  # there it is a choice of `outflow`
        assert "_examples" in path.parts or not texts & names, path


@pytest.mark.parametrize("folder", ["_workflows", "_results", "_report", "_ensemble"])
def test_the_raw_keys_of_a_study_stay_with_the_code_that_reads_it(folder):
    raw = re.compile(r"config\.root\b|(climate|settings)\.section\b|import .*\b(Section|Document)\b")
    assert not [
        path.name for path in (ROOT / "headwater" / folder).rglob("*.py") if raw.search(path.read_text("utf-8"))
    ]


def test_a_studys_settings_can_be_sent_to_another_process(tmp_path):
    climate = {"future": "2041-2050", "scenarios": {"warm": {"temperature_c": 2}}}
    data = data_of(headwater.load(synthetic(tmp_path, "srm", 1, glue={"sub_periods": 2}, climate=climate)))
    for name in ("given", "sub_periods", "glue", "strategies", "sensitivity", "calibration", "attribution", "project"):
        assert pickle.loads(pickle.dumps(getattr(data, name))) == getattr(data, name)
    sent = pickle.loads(pickle.dumps(data.climate))
    assert sent.future == tuple(range(2041, 2051))
    line = (tmp_path / "study.yaml").read_text("utf-8").splitlines().index("  future: 2041-2050") + 1
    assert sent.where("future") == data.where("climate", "future") == f"study.yaml, line {line}: climate.future"


def test_a_new_model_is_one_package_that_registers_itself(tmp_path):
    source = copy_of_source(tmp_path / "source")
    shutil.copytree(source / "bmi_sixpar", source / "bmi_twin")
    for path in (path for path in (source / "bmi_twin").rglob("*") if path.suffix in (".py", ".yaml")):
        path.write_text(path.read_text("utf-8").replace("sixpar", "twin"), "utf-8")
    study = synthetic(tmp_path, "sixpar", sixpar={"um": 80})
    twin = edit(study, "twin.yaml", model="twin", sixpar=None, twin={"um": 80}, glue={"samples": 3})
    code = f"""
import headwater, bmi_glacier
study = headwater.load({str(twin)!r})
print(headwater.run(study).series["discharge_m3s"].sum(), *headwater.glue(study, quiet=True).members.columns[:1])
bmi_glacier.BmiGlacier().initialize({str(twin)!r})  # another component accepts its section
"""
    total, first_column = python(code, source=source, NUMBA_DISABLE_JIT="1").split()
    assert float(total) == pytest.approx(headwater.run(headwater.load(study)).series["discharge_m3s"].sum())
    assert first_column == "twin.um"


def test_a_model_that_joins_components_is_one_file_anywhere_on_the_path(tmp_path):
    defaults = {"step": "day", "glacier": {"ddf_snow": 3.25}}
    registration = {"models": {"alpine": ["glacier", "hms"]}, "defaults": {"alpine": defaults}}
    write_yaml(tmp_path / "elsewhere" / "headwater_models", registration, "alpine.yaml")
    listed = synthetic(tmp_path, ["glacier", "hms"], 1, **defaults)
    named = edit(listed, "named.yaml", model="alpine", step=None, glacier=None)
    code = f"""
import headwater
from headwater._study.study import data_of
for study in {[str(listed), str(named)]!r}:
    print(headwater.run(headwater.load(study)).series["discharge_m3s"].sum())
"""
    by_list, by_name = python(code, PYTHONPATH=f"{ROOT}{os.pathsep}{tmp_path / 'elsewhere'}").split()
    assert by_name == by_list


@pytest.mark.parametrize("package", COMPONENTS)
def test_a_components_registration_names_no_other_component(package):
    registration = yaml.safe_load((ROOT / package / "_registration.yaml").read_text("utf-8"))
    assert all(chain == [package.removeprefix("bmi_")] for chain in registration.get("models", {}).values())


def test_code_that_two_processes_compile_for_different_lanes_has_different_names():
    code = """
import numba, numpy, headwater_core.kernel.jit
cell = numpy.zeros(1, (numpy.record, [("snow", "f8", ({},))]))
first = numba.njit(lambda cells: cells[0].snow[0])
first(cell)
print(*(each.fndesc.mangled_name for each in first.overloads.values()))
"""
    assert python(code.format(1)) != python(code.format(128))
