"""Damaged files and full disks give a clear error, and cost no earlier result."""

import json
import shutil
from pathlib import Path

import pytest

import headwater

from support.copies import run_python
from support.studies import command, edit, synthetic

pytestmark = pytest.mark.slow

GLUE = {"samples": 300, "nse_min": -10, "volume_error_max_percent": 100}
BRIEF = ("--quiet", "--no-report")
BRACKETS = "[" * 100_000


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return synthetic(tmp_path, "srm", glue=GLUE)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def with_key(key, value):
    return lambda text: json.dumps(json.loads(text) | {key: value})


@pytest.mark.parametrize("resume", [[], ["--resume"]])
@pytest.mark.parametrize(
    "damage",
    [
        lambda saved: bytes(len(saved)),
        lambda saved: bytes(20) + saved[20:],
        lambda saved: saved[:31] + b"\xff" * 12 + saved[43:],
        lambda saved: saved[:2000] + bytes(500) + saved[2500:],
        lambda saved: BRACKETS.encode(),
    ],
)
def test_a_damaged_checkpoint_is_computed_again(study, damage, resume):
    checkpoint = Path("out/unfinished.checkpoint")
    whole = headwater.glue(headwater.load(study), checkpoint=checkpoint, quiet=True)
    checkpoint.write_bytes(damage(checkpoint.read_bytes()))
    assert command("glue", study, "--out", "out", *resume, *BRIEF) == 0
    assert headwater.open_result("out").members.equals(whole.members)


def test_under_another_name_only_a_file_of_zeros_is_taken_for_a_checkpoint(study):
    loaded, file = headwater.load(study), Path("blocks")
    file.write_bytes(bytes(5000) + b"data")
    with pytest.raises(headwater.InputError, match="is no checkpoint, or a damaged one"):
        headwater.glue(loaded, checkpoint=file)
    assert file.read_bytes().endswith(b"data")
    file.write_bytes(bytes(5000))
    assert len(headwater.glue(loaded, checkpoint=file, resume=True, quiet=True).members) == 300


@pytest.mark.parametrize("suffix", [".csv", ".nc"])
def test_a_disk_that_fills_is_named_and_the_earlier_result_stays(tmp_path, suffix):
    pytest.importorskip("resource")
    study, out = synthetic(tmp_path, "glacier", step="month"), tmp_path / "out"
    assert command("run", study, "--out", out, *BRIEF) == 0
    before, limit = contents(out), (out / f"series{suffix}").stat().st_size - 2000
    code = f"""
import resource
from headwater._cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))
main()
"""
    done = run_python("-c", code, "run", study, "--out", out, *BRIEF)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1), done.stderr
    assert f"Cannot write to {out}" in done.stderr
    assert ("series.nc could not be written" in done.stderr) == (suffix == ".nc")
    assert contents(out) == before


def test_a_disk_too_full_for_a_folder_keeps_the_checkpoint(study, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("tempfile.mkdtemp", full)
    assert command("glue", study, "--out", "out", *BRIEF) == 1
    assert list(contents("out")) == [Path("out/unfinished.checkpoint")]


@pytest.mark.parametrize(
    "damage",
    [lambda _: BRACKETS, with_key("values", {"snow": [10**400]}), with_key("carried", {"recession_x": {}})],
)
def test_a_damaged_state_is_named(study, damage):
    headwater.run(headwater.load(edit(study, "first.yaml", end="2001-12-31"))).save("first", report=False)
    state = Path("first/state/srm.json")
    state.write_text(damage(state.read_text()))
    with pytest.raises(headwater.InputError, match=r"srm\.json is cut off or damaged"):
        headwater.load(edit(study, restart="first/state"))


@pytest.mark.parametrize(
    "damage", [lambda _: BRACKETS, lambda _: "[]", with_key("study", None), with_key("input_sha256", [])]
)
def test_a_damaged_summary_is_named_and_blocks_no_folder(study, damage):
    batch = ("batch", "run", study, "--out", "all", "--resume", *BRIEF)
    assert command(*batch) == 0
    (summary,) = Path("all").glob("*/summary.json")
    whole = summary.read_text()
    summary.write_text(damage(whole))
    shutil.copy(summary, "all")
    with pytest.raises(headwater.InputError, match=r"summary\.json is damaged"):
        headwater.open_result(summary.parent)
    assert command(*batch) == 0
    assert summary.read_text() == whole


def test_an_outline_of_brackets_is_named(study):
    Path("basin.geojson").write_text(BRACKETS)
    with pytest.raises(headwater.InputError, match=r"basin\.geojson is not a GeoJSON polygon"):
        headwater.load(edit(study, basin={"outline": "basin.geojson"}))
