"""The pymt plugins: their metadata anywhere, and the real thing where CSDMS pymt is installed."""

import datetime
import importlib.metadata
import importlib.util
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest

import headwater

from support.rasters import raster_study
from support.studies import CHAINS, CLASSES, DISCHARGE, RIVER, ROOT, edit, river, started, step_chain, synthetic, value

PLUGINS = {name.capitalize(): cls for name, cls in (CLASSES | RIVER).items()}


def real_pymt(test):
    missing = not (importlib.util.find_spec("pymt") and importlib.util.find_spec("landlab"))
    reason = "CSDMS pymt is not installed; it is not on PyPI (see docs/guides/hosts.md)"
    return pytest.mark.real_pymt(pytest.mark.skipif(missing, reason=reason)(test))


def set_up(cls, folder, **keywords):
    """What pymt's setup() does, through the library that it uses."""
    from model_metadata import ModelMetadata
    from model_metadata.model_setup import FileSystemLoader

    metadata = ModelMetadata.from_obj(cls())
    defaults = {name: entry["value"]["default"] for name, entry in metadata.parameters.items()}
    FileSystemLoader(metadata.base).stage_all(str(folder), **defaults | keywords)
    return started(cls, folder / metadata.run["config_file"]["path"])


def test_the_metadata_are_current():
    for path, text in runpy.run_path(str(ROOT / "tools" / "make_pymt_metadata.py"))["all_files"]().items():
        assert path.read_text("utf-8") == text, "Run python tools/make_pymt_metadata.py"


def test_the_plugins_are_registered():
    entries = importlib.metadata.distribution("headwater").entry_points.select(group="pymt.plugins")
    assert {entry.name: entry.load() for entry in entries} == PLUGINS | {"Headwater": headwater.BmiModel}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("cls", PLUGINS.values())
def test_the_metadata_load_without_a_warning(cls):
    from model_metadata import ModelMetadata

    metadata = ModelMetadata.from_obj(cls())
    assert PLUGINS[metadata.name] is cls
    assert (metadata.info["license"], metadata.api["class"]) == ("MIT", cls.__name__)
    assert metadata.info["url"] == f"https://doi.org/{metadata.info['doi']}"
    assert metadata.info["doi"] in metadata.info["cite_as"][1]
    assert metadata.info["doi"] in (ROOT / "docs" / "references.md").read_text("utf-8")


@pytest.mark.parametrize("name", RIVER)
def test_a_rivers_plugin_runs_on_its_defaults_or_on_a_file(tmp_path, name):
    model = set_up(RIVER[name], tmp_path)
    model.update_until(1461)
    assert value(model, DISCHARGE) == pytest.approx(5 if name == "intake" else 10)
    flow = river(tmp_path / "own", years=1).with_name("inflow.csv")
    model = set_up(RIVER[name], tmp_path, inflow=flow, end="2001-12-31")
    model.update_until(365)
    assert value(model, "ngen::mass_in") == pytest.approx(
        np.loadtxt(flow, delimiter=",", skiprows=1, usecols=1).sum() * 86.4
    )


@pytest.mark.parametrize("plugin", [name.capitalize() for name in CLASSES])
def test_the_defaults_are_the_components_own_and_run_for_four_years(tmp_path, plugin):
    cls = PLUGINS[plugin]
    model = set_up(cls, tmp_path)
    bare = tmp_path / "bare.yaml"
    bare.write_text((tmp_path / "study.yaml").read_text().partition(f"\n{plugin.lower()}:")[0])
    other = started(cls, bare)
    for each in (model, other):
        each.update_until(1461)
    assert value(model, "ngen::mass_out") == value(other, "ngen::mass_out") > 1000


def test_the_default_glacier_and_sixpar_fit_each_other(tmp_path):
    models = [set_up(PLUGINS[plugin], tmp_path / plugin) for plugin in ("Glacier", "Sixpar")]
    assert [(each.get_time_step(), value(each, "basin__area")) for each in models] == [(31, 100), (31, 100)]
    for _ in range(48):
        step_chain(models)
    assert value(models[1], "ngen::mass_in") == pytest.approx(value(models[0], "ngen::mass_out"))


def test_keywords_change_parameters_and_a_misspelt_one_is_refused(tmp_path):
    model = set_up(
        PLUGINS["Srm"], tmp_path, ddf=4, t_crit={"01-01": -1, "06-01": 2}, c_snow=[0.3] + [0.9] * 11, recession_y=1e-5
    )
    assert [value(model, name) for name in ("ddf", "t_crit", "c_snow", "recession_y")] == [4, -1, 0.3, 1e-5]
    with pytest.raises(ValueError, match=r"dff: unknown key\. Did you mean 'ddf'"):
        set_up(PLUGINS["Srm"], tmp_path, dff=4)


def test_keywords_give_dates_step_place_files_and_arrays(tmp_path):
    own = synthetic(tmp_path / "a: b #c", "glacier", 2, start="2001-03-01", end="2002-02-28", step="day")
    by_month = np.linspace(2, 5, 12)
    edit(own, glacier={"ddf_snow": by_month.tolist(), "lapse_rate": {"01-01": 0.5, "06-01": 0.7}})
    keywords = {
        "bands": own.with_name("bands.csv"),
        "weather": [str(own.with_name("weather.csv"))],
        "start": np.datetime64("2001-03-01"),
        "end": datetime.date(2002, 2, 28),
        "step": "day",
        "ddf_snow": by_month,
        "lapse_rate": {"01-01": np.float64(0.5), "06-01": 0.7},
    }
    with pytest.raises(ValueError, match="elevation_m"):  # the default basin's must not stand in
        set_up(PLUGINS["Glacier"], tmp_path / "setup", **keywords)
    models = [set_up(PLUGINS["Glacier"], tmp_path / "setup", **keywords, latitude=46, elevation_m=np.int64(2000))]
    models.append(started(PLUGINS["Glacier"], own))
    for each in models:
        each.update_until(365)
    assert value(models[0], "ngen::mass_out") == value(models[1], "ngen::mass_out") > 500
    assert "synthetic: false" in (tmp_path / "setup" / "study.yaml").read_text()
    assert set_up(PLUGINS["Glacier"], tmp_path / "daily", step="day").get_time_step() == 1


@pytest.mark.parametrize("model", CHAINS)
def test_the_plugin_of_a_whole_chain_takes_any_model(tmp_path, model):
    chain = set_up(headwater.BmiModel, tmp_path, model=model)
    chain.update_until(1461)
    assert value(chain, "ngen::mass_out") > 1000


def test_the_plugin_of_a_whole_chain_takes_each_components_section(tmp_path):
    chain = set_up(headwater.BmiModel, tmp_path, glacier={"ddf_snow": np.float32(5)}, gr4j={"x1": 123})
    assert [value(chain, name) for name in ("ddf_snow", "x1")] == [5, 123]
    with pytest.raises(ValueError, match="x1: unknown key"):
        set_up(headwater.BmiModel, tmp_path, x1=123)


@real_pymt
def test_in_pymt_quick_plot_draws_a_raster(tmp_path):
    import matplotlib.pyplot as plt
    from pymt.models import Glacier

    model = Glacier()
    model.initialize(str(raster_study(tmp_path)))
    model.update()
    model.quick_plot("snowpack__liquid-equivalent_depth")
    assert plt.gcf().axes[0].collections or plt.gcf().axes[0].images


@real_pymt
@pytest.mark.parametrize("plugin", PLUGINS)
def test_in_pymt_a_plugin_runs_as_it_does_alone(tmp_path, plugin):
    import pymt.models

    model, alone = getattr(pymt.models, plugin)(), set_up(PLUGINS[plugin], tmp_path)
    model.initialize(*model.setup())
    for each in (model, alone):
        each.update_until(1095)
    for name in model.output_var_names:
        assert np.array_equal(model.get_value(name), alone.get_value_ptr(name))
    model.update_until(1100.5)  # between steps: pymt goes on to the next, and interpolates
    name, ends = next(name for name in model.output_var_names if "volume_flux" in name), []
    for time in (1100.5, model.time):
        alone.update_until(time)
        ends.append((alone.get_current_time(), alone.get_value_ptr(name).copy()))
    (start, before), (end, after) = ends
    assert model.get_value(name, at=1100.5) == pytest.approx(
        before + (after - before) * (1100.5 - start) / (end - start)
    )
    model.finalize()


@real_pymt
def test_in_pymt_setup_takes_a_parameter_and_initialize_a_study(tmp_path):
    from pymt.models import Srm

    model = Srm()
    model.initialize(*model.setup(ddf=4))
    assert model.get_value("ddf") == 4
    model = Srm()
    model.initialize(str(synthetic(tmp_path, "srm", 1)))
    model.update()
    assert model.get_value(DISCHARGE, units="L s-1") == pytest.approx(1000 * model.get_value(DISCHARGE))
    assert model.end_time == 365


EXAMPLES = {
    "glacier_to_sixpar.py": lambda runoff, from_ice: runoff > from_ice > 0,
    "monthly_glacier_to_daily_sixpar.py": lambda released, received: released == received > 0,
    "glacier_snow_cover_to_srm.py": lambda flow, days: flow > 0 and days == 1461,
    "whole_chain.py": lambda runoff, days: runoff > 0 and days == 730,
}


@real_pymt
@pytest.mark.parametrize("script", sorted((ROOT / "examples" / "pymt").glob("*.py")), ids=lambda path: path.name)
def test_the_pymt_examples(script):
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert EXAMPLES[script.name](*map(float, re.findall(r" (\d+\.?\d*) ", done.stdout)))
