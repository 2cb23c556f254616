"""The real examples, served from this computer, and the tutorials that use them."""

import functools
import http.server
import re
import shlex
import socket
import threading
from contextlib import contextmanager

import pandas as pd
import pytest

import headwater

from support.studies import ROOT, command, data_folder, edit

DOCS = ROOT / "docs" / "tutorials"


@contextmanager
def mirror(folder, monkeypatch):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("HEADWATER_EXAMPLES_MIRROR", f"http://127.0.0.1:{server.server_port}")
        yield
        server.shutdown()


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def follow(page, tmp_path, monkeypatch, **changes):
    monkeypatch.chdir(tmp_path)
    text = (DOCS / page).read_text("utf-8").replace("\\\n", "")
    with mirror(data_folder(), monkeypatch):
        for line in re.findall(r"^headwater (.*)", text, re.MULTILINE):
            assert command(*shlex.split(line, comments=True)) == 0, line
            if line.startswith("example"):
                study = tmp_path / line.split()[2] / "study.yaml"
                for kind, name, own in re.findall(r"Save this (\w+) as `(.*?)`.*?```\w+\n(.*?)```", text, re.DOTALL):
                    (tmp_path / name).parent.mkdir(exist_ok=True)
                    (tmp_path / name).write_text(own, "utf-8")
                    study = tmp_path / name if kind == "study" else study
                if changes:
                    edit(study, **changes)


@pytest.mark.slow
def test_gletsch(tmp_path, monkeypatch, capsys):
    follow("gletsch.md", tmp_path, monkeypatch, calibrate={"evaluations": 768, "sets": 8})
    assert "non-commercial" in capsys.readouterr().out
    assert (tmp_path / "maps" / "bands.csv").read_bytes() == (tmp_path / "gletsch" / "bands.csv").read_bytes()
    assert headwater.open_result("fit").summary["scores"]["validation"]["nse"] >= 0.87
    assert sum(headwater.open_result("why").summary["sources_percent"].values()) == pytest.approx(100)


@pytest.mark.slow
def test_durance(tmp_path, monkeypatch):
    follow("durance.md", tmp_path, monkeypatch)
    assert headwater.open_result("durance-sets").summary["scores"]["calibration"]["nse"] > 0.8
    warmer = headwater.open_result("warmer")
    by_day = warmer.tables["snow_cover_by_day"].query("scenario != 'present'").set_index("day")["snow_cover"]
    sudden = f"falls from {100 * by_day['03-31']:.0f} % to {100 * by_day['04-01']:.0f} % on the melt season's first day"
    assert sudden in " ".join(warmer.summary["warnings"])
    unchanged = headwater.project(headwater.load("durance/study.yaml"), temperature_c=0, quiet=True)
    assert "season's first day" not in " ".join(unchanged.summary["warnings"])
    cover = pd.read_csv(data_folder() / "durance" / "snow_cover.csv", index_col="date").dropna(how="all")
    pd.testing.assert_frame_equal(
        pd.read_csv("durance/daily.csv", index_col="date").loc[cover.index, list(cover)], cover
    )


@pytest.mark.slow
def test_forecast(tmp_path, monkeypatch):
    follow("forecast.md", tmp_path, monkeypatch, calibrate={"evaluations": 2000, "sets": 8})
    outlook, past = (headwater.open_result(name).summary for name in ("outlook", "past"))
    assert outlook["forecast"]["volumes"][0]["percent_of_normal"] > 110
    assert past["hindcast"]["by_issue_date"][2]["crps_skill"] > 0


@pytest.mark.slow
def test_intake(tmp_path, monkeypatch):
    follow("intake.md", tmp_path, monkeypatch, calibrate={"evaluations": 256, "sets": 4})
    fit, future = (headwater.open_result(name) for name in ("fit", "future"))
    assert fit.summary["network"]["Muttbach"]["catchment_km2"] == pytest.approx(6.7, abs=0.05)
    flows = fit.tables["nodes"].query("node == 'Muttbach'")
    assert flows["diverted_m3s"].to_numpy() == pytest.approx((flows["inflow_m3s"] - 0.05).clip(0, 0.8))
    assert future.summary["place_in_network"] == {"node": "Muttbach", "flow": "inflow"}


def test_a_file_that_has_changed_is_refused(tmp_path, monkeypatch, capsys):
    (tmp_path / "durance" / "original").mkdir(parents=True)
    (tmp_path / "durance" / "original" / "X0310010.rda").write_text("something else")
    with mirror(tmp_path, monkeypatch):
        assert command("example", "durance", tmp_path / "out") == 2
    assert "checksum" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_with_no_network_the_built_in_examples_are_named(tmp_path, monkeypatch, capsys):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HEADWATER_EXAMPLES_MIRROR", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        assert command("example", "gletsch", tmp_path / "out") == 2
    assert re.search("no network.*yurungkash, kumalak", capsys.readouterr().err)
