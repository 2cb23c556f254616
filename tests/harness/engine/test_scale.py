"""Clusters, checkpoints, batches and very large samples."""

import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from distributed import Client

import headwater
from headwater._ensemble.evaluation import Evaluator
from headwater._runtime.checkpoint import Checkpoint
from headwater._workflows.glue import sample as glue_sample

from support.cluster import local_cluster
from support.studies import command, synthetic

pytestmark = pytest.mark.slow

LOOSE = {"nse_min": -10, "volume_error_max_percent": 100}
SMALL = {
    "glue": {"samples": 1500, **LOOSE},
    "strategies": {"sub_periods": [1, 2]},
    "sensitivity": {"samples": 64},
    "calibrate": {"evaluations": 600},
    "climate": {"future": "2010-2030", "scenarios": {"warm": {"temperature_c": 2}}},
    "project": {"sets_max": 257},
}


def assert_same(one, other):
    assert one.summary == other.summary
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)


def workflow(name, study):
    sets = {"sets": headwater.glue(study, quiet=True)} if name == "project" else {}
    return lambda **options: getattr(headwater, name)(study, quiet=True, **sets, **options)


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as own:
        yield own


@pytest.mark.parametrize(
    ("name", "model"), [("glue", "glacier"), ("strategies", "srm"), ("sensitivity", "srm"), ("project", "glacier")]
)
def test_a_cluster_gives_the_local_result_without_the_files(cluster, tmp_path, name, model):
    run = workflow(name, headwater.load(synthetic(tmp_path, model, **SMALL)))
    local = run(threads=1)
    for path in tmp_path.iterdir():
        path.unlink()
    with Client(cluster) as client:
        before = cluster.scheduler.n_tasks
        assert_same(run(scheduler=client), local)
        assert cluster.scheduler.n_tasks > before + 2


def test_a_worker_may_end_in_mid_run(cluster, tmp_path):
    study, out = synthetic(tmp_path, "srm", glue={"samples": 20_000}), tmp_path / "out"
    arguments = ["glue", study, "--out", out, "--scheduler", cluster.scheduler_address]
    with running(arguments, out) as child:
        victim = next(iter(cluster.workers.values())).process.process
        victim.kill()
        assert child.poll() is None
        said = child.communicate()[1]
    assert child.returncode in (0, 3), said
    local = headwater.glue(headwater.load(study), quiet=True)
    pd.testing.assert_frame_equal(headwater.open_result(out).members, local.members, check_exact=True)


def running(arguments, out):
    """The command, once it has finished a block."""
    child = subprocess.Popen(
        [sys.executable, "-m", "headwater", *map(str, arguments), "--quiet"],
        stderr=subprocess.PIPE,
        # A background job inherits an ignored SIGINT.
        preexec_fn=(lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) if sys.platform != "win32" else None,
    )
    checkpoint = out / "unfinished.checkpoint"
    while child.poll() is None and not (checkpoint.exists() and checkpoint.stat().st_size > 1000):
        time.sleep(0.005)
    return child


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_command_that_was_ended_resumes(tmp_path, ending):
    study, out = synthetic(tmp_path, "srm", 12, sensitivity={"samples": 16_384}), tmp_path / "out"
    with running(["sensitivity", study, "--out", out, "--threads", 1], out) as child:
        child.send_signal(getattr(signal, ending))
        assert (b"--resume" in child.stderr.read()) == (ending == "SIGINT")
    assert [path.name for path in out.glob("*" if ending == "SIGINT" else "[!.]*")] == ["unfinished.checkpoint"]
    assert command("sensitivity", study, "--out", out, "--resume", "--seed", 2) == 2
    assert command("sensitivity", study, "--out", out, "--resume", "--quiet") == 0
    assert_same(headwater.open_result(out), headwater.sensitivity(headwater.load(study), quiet=True))
    assert not list(out.glob("*checkpoint*"))


@pytest.mark.parametrize("name", ["glue", "strategies", "calibrate", "project"])
def test_a_checkpoint_that_was_cut_anywhere_gives_the_same_result(tmp_path, name):
    run, file = workflow(name, headwater.load(synthetic(tmp_path, "srm", **SMALL))), tmp_path / "blocks"
    whole, saved = run(checkpoint=file, threads=1), file.read_bytes()
    for length in (10, 60, len(saved) // 2, len(saved) - 1, len(saved)):
        file.write_bytes(saved[:length])
        assert_same(run(checkpoint=file, resume=True, threads=2), whole)


def test_after_a_full_disk_only_the_rest_is_computed(tmp_path, monkeypatch, capsys):
    study, add, added = synthetic(tmp_path, "srm", **SMALL), Checkpoint.add, []

    def add_until_full(self, block):
        if len(added) == 5:
            raise OSError(28, "No space left on device")
        added.append(len(block["nse"]))
        add(self, block)

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "add", add_until_full)
        assert command("glue", study, "--out", tmp_path / "out", "--quiet") == 1
    assert "--resume" in capsys.readouterr().err
    reduce, computed = Evaluator._scores, []
    monkeypatch.setattr(
        Evaluator, "_scores", lambda self, *a: computed.append(a[1].stop - a[1].start) or reduce(self, *a)
    )
    assert command("glue", study, "--out", tmp_path / "out", "--quiet", "--resume") == 0
    assert sum(added) + sum(computed) == 1500


@pytest.mark.parametrize("file", ["study.yaml", "weather.csv"])
def test_resuming_is_refused_once_an_input_has_changed(tmp_path, file):
    study, checkpoint = synthetic(tmp_path, "srm", **SMALL), tmp_path / "blocks"
    headwater.glue(headwater.load(study), quiet=True, checkpoint=checkpoint)
    saved = checkpoint.read_bytes()
    (tmp_path / file).write_text((tmp_path / file).read_text().replace("2000", "2001").replace(".25", ".26"))
    with pytest.raises(headwater.InputError, match="the study or its inputs changed"):
        headwater.glue(headwater.load(study), quiet=True, checkpoint=checkpoint, resume=True)
    assert checkpoint.read_bytes() == saved
    with pytest.raises(headwater.InputError, match="no checkpoint"):
        headwater.glue(headwater.load(study), quiet=True, checkpoint=study)


def test_a_thinned_interval_is_within_its_stated_error(tmp_path, monkeypatch):
    monkeypatch.setattr(glue_sample, "MAX_INTERVAL_SETS", 2000)
    study = headwater.load(synthetic(tmp_path, "srm", 1, glue={"samples": 12_000, **LOOSE}))
    result = headwater.glue(study, quiet=True)
    flows = headwater.simulate(study, result.members.query("behavioural"))["discharge_m3s"].to_numpy()[:, 30:]
    assert result.tables["thresholds"]["behavioural"].iloc[0] >= len(flows) > 10_000
    assert any("drawn at random" in note for note in result.summary["notes"])
    for column, level in (("lower_m3s", 0.025), ("median_m3s", 0.5), ("upper_m3s", 0.975)):
        misses = (flows <= result.series[column].to_numpy()[30:]).mean(axis=0) - level
        assert 1 / len(flows) < abs(misses).max() < 4 * np.sqrt(level * (1 - level) / 2000)
