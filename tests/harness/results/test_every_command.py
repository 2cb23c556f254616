"""What must hold for the files, the report and the messages of every command."""

import contextlib
import html
import io
import re
from pathlib import Path

import numpy as np
import pyproj
import pytest
from typer.main import get_command

import headwater
from headwater._cli.app import app

from support.cf import cf_errors
from support.climate_files import monthly_models
from support.rasters import EQUAL_AREA, X, Y, box, raster, raster_study
from support.studies import command, edit, synthetic, weather

pytestmark = pytest.mark.slow


def _arguments(folder):
    models = monthly_models(folder / "models.csv", {f"m{n}": (n, 1 + n * n / 50) for n in range(5)})
    small = {
        "glue": {"samples": 200, "nse_min": -9, "volume_error_max_percent": 90},
        "strategies": {"sub_periods": [1, 2]},
        "sensitivity": {"samples": 16},
        "calibrate": {"evaluations": 200},
        "climate": {"scenarios": {"a": models}, "future": "2041-2050"},
    }
    study = synthetic(folder, "glacier", 10, basin={"longitude": 8.4}, **small)
    edit(study, observed={"mass_balance": "balance.csv", "swe": "swe.csv"})
    (folder / "balance.csv").write_text("year,annual_mm_we,winter_mm_we\n2003,-500,900\n2004,-300,1100\n")
    weather(10)["tmax_c"].abs().rename("swe_mm").to_csv("swe.csv")
    weather(10, seed=1).to_csv("model.csv")
    rows, columns = np.indices((20, 21))
    dem = raster(folder / "dem.tif", 2000.0 - 5 * rows + 40 * abs(columns - 10))
    maps = ["--dem", dem, "--outline", box(folder / "o.json", X, Y, X + 2000, Y - 1000)]
    raster(folder / "images" / "MOD10A2.A2001033.tif", np.full((2, 4), 200, "uint8"), 500)
    east, north = pyproj.Transformer.from_crs(EQUAL_AREA, 4326, always_xy=True).transform(X + 1050, Y - 1500)
    return {
        **{name: [study] for name in ("check", "trace", "glue", "strategies", "sensitivity", "calibrate", "attribute")},
        "run": [raster_study(folder / "raster")],
        "project": [study],
        "forecast": [study, "--date", "2010-04-01"],
        "hindcast": [study],
        "transfer": [study],
        "select-models": [study],
        "bias-correct": ["--observed", "weather.csv", "--model", "model.csv", "--reference", "2001-2005"],
        "outline": ["--dem", dem, "--latitude", north, "--longitude", east],
        "bands": maps,
        "snow-cover": ["images", *maps, "--bands", "out/bands/bands.csv"],
        "batch": ["run", synthetic(folder / "srm", "srm", 1), synthetic(folder / "hms", "hms", 1)],
    }


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    """What each command printed, by the folder of its result."""
    folder, printed = tmp_path_factory.mktemp("commands"), {}
    with contextlib.chdir(folder):
        commands = _arguments(folder)
        assert set(get_command(app).commands) - set(commands) == {"demo", "example", "ngen"}
        for name, arguments in commands.items():
            with contextlib.redirect_stdout(io.StringIO()) as text:
                assert command(name, *arguments, "--out", f"out/{name}") == 0, name
            printed[folder / "out" / name] = text.getvalue()
    return printed


def test_compliance_checker_finds_no_error(printed):
    assert cf_errors(next(iter(printed)).parent) == []


def test_the_terminal_names_every_file(printed):
    for folder, text in printed.items():
        named = set(re.split(r"[,\s]+", text.partition("Wrote in ")[2]))
        files = folder.glob("*") if folder.name == "batch" else folder.rglob("*")
        assert {str(path.relative_to(folder)) for path in files if path.is_file()} <= named, folder.name


def test_each_report_opens_with_its_finding_and_has_no_code_names_in_captions(printed):
    for folder in printed:
        page = Path(folder / "report.html").read_text("utf-8")
        finding = html.unescape(re.search(r'<p class="finding">(.*?)</p>', page)[1])
        assert len(re.findall(r"\.( [A-Z]|$)", finding)) in ((1,) if folder.name == "trace" else (2, 3)), finding
        assert not re.search(r"\b(None|nan|inf)\b", finding)
        for caption in re.findall(r"<figcaption>(.*?)</figcaption>", page):
            assert not re.search(r"[a-z]_[a-z]", caption), caption


def test_each_figure_of_a_report_can_be_drawn_on_the_users_axes(printed):
    from matplotlib.figure import Figure

    for folder in printed:
        result, page = headwater.open_result(folder), (folder / "report.html").read_text("utf-8")
        assert re.findall(r'<figure id="figure-(.*?)">', page) == result.figure_names
        for name in result.figure_names:
            panels = [each for each in result.plot(name).axes if each.get_label() != "<colorbar>"]
            figure = Figure()
            axes = figure.subplots(len({each.get_subplotspec() for each in panels}), squeeze=False)
            assert result.plot(name, ax=axes) is figure
            assert axes[0, 0].has_data(), name
