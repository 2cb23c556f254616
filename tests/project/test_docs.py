import re
import runpy
import shlex

import numpy as np
import pytest
import yaml

import headwater

from support.studies import ICE_AREA, ROOT, THICKNESS, command, edit, value, write_yaml


def test_the_reference_page_is_current():
    script = runpy.run_path(str(ROOT / "tools" / "make_reference.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "Run python tools/make_reference.py"


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.slow
def test_the_readmes_walk_through(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    readme = (ROOT / "README.md").read_text("utf-8")
    commands = re.findall(r"^headwater (.*)", readme.partition("## Your own basin")[2], re.MULTILINE)
    assert [line.split()[0] for line in commands] == ["example", "check", "calibrate"]
    for line in commands:
        assert command(*shlex.split(line, comments=True)) == 0
        edit(tmp_path / "my-basin" / "study.yaml", calibrate={"evaluations": 1000})  # a notebook runs the full search
    (tmp_path / "my-basin" / "out" / "report.html").unlink()
    exec(re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1])
    assert (tmp_path / "my-basin" / "out" / "report.html").exists()


@pytest.mark.slow
def test_getting_started(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "getting-started.md").read_text("utf-8").partition("## 1.")[2]
    for line in re.findall(r"^headwater (.*)", page, re.MULTILINE):
        assert command(*shlex.split(line), *["--no-report"] * ("--sets" in line)) == 0, line
        edit(tmp_path / "my-basin" / "study.yaml", calibrate={"evaluations": 1000, "sets": 4})
    made = {path.parent.name for path in tmp_path.glob("my-basin/*/summary.json")}
    assert made == {"inputs", "fit", "sources", "outlook", "warmer"}


@pytest.mark.slow
def test_the_python_guide(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command("example", "mountain", "my-basin") == 0
    page = (ROOT / "docs" / "guides" / "python.md").read_text("utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    for name in ("variants/faster_weather.csv", "hydrograph.pdf", "out/figures/hydrograph.svg"):
        assert (tmp_path / name).exists()


def test_the_guide_on_ensembles(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command("example", "mountain", "my-basin") == 0
    page, found = (ROOT / "docs" / "guides" / "ensembles.md").read_text("utf-8"), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), found)
    usual, outlook = (found[name]["discharge_m3s"].sum("time") for name in ("usual", "outlook"))
    assert outlook[0] < usual[0] and outlook[1] == usual[1] and outlook[2] > usual[2]
    assert (found["snowy"].advance("2010-09-30")["discharge_m3s"].sum("time") > usual).all()

    observed, factors = found["observed"], np.random.default_rng(1).uniform(0.6, 1.4, 40)
    free = headwater.simulate(found["study"], {"glacier.precip_factor": factors})["discharge_m3s"].mean("member")
    errors = [np.sqrt(((observed - each) ** 2).mean()) for each in (found["forecasts"], free.to_series())]
    assert errors[0] < 0.9 * errors[1]


def test_the_guides_loop_hands_the_ice_to_a_flow_model_and_loses_no_water(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command("example", "mountain", ".") == 0
    page, given = (ROOT / "docs" / "guides" / "ice-flow.md").read_text("utf-8"), []
    edit(tmp_path / "study.yaml", **yaml.safe_load(re.search("`(glacier: .*?)`", page)[1]))

    def flow(area, thickness, surface):
        """Keeps the volume, but takes a hundredth of each band's ice, with its area, to the band below."""
        area, volume = (each + 0.01 * np.diff([0, *each[1:], 0]) for each in (area, area * thickness))
        after = np.divide(volume, area, out=np.zeros_like(area), where=area > 0)
        given.append((area, after, surface + after - thickness))
        return given[-1]

    found = {"flow": flow}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], found)
    model = found["model"]
    assert (len(given), model.get_current_time()) == (12, model.get_end_time())
    for name, expected in zip((ICE_AREA, THICKNESS, "glacier_top_surface__elevation"), given[-1], strict=True):
        np.testing.assert_array_equal(value(model, name), expected)
    assert value(model, "ngen::mass_leaked") == pytest.approx(0, abs=1e-6)


def test_the_debugging_walk_through(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "guides" / "debugging.md").read_text("utf-8").partition("## Finding a mistake")[2]
    example, *traces = re.findall(r"```sh\nheadwater (.*)", page)
    assert command(*example.split()) == 0
    study = tmp_path / "basin" / "study.yaml"
    write_yaml(study.parent, yaml.safe_load(study.read_text()) | yaml.safe_load(re.search(r"```yaml\n(.*)", page)[1]))
    for line, quoted in zip(traces, re.findall(r"```text\n( .*?)```", page, re.DOTALL), strict=True):
        assert command(*line.split()) == 0
        said = [row.split() for row in capsys.readouterr().out.splitlines()]
        assert all(row.split() in said for row in quoted.splitlines())
