"""Commands and threads that work at the same time."""

import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import headwater
from headwater._runtime.checkpoint import Checkpoint
from headwater._runtime.locks import reserved_folder
from headwater._runtime.result_table import read_netcdf

from support.copies import python
from support.foreign import BUCKET, with_foreign
from support.studies import command, edit, synthetic, weather

pytestmark = pytest.mark.slow

GLUE = {"samples": 600, "nse_min": -10, "volume_error_max_percent": 100}
BRIEF = ("--quiet", "--no-report")
PAUSED = """
import sys
from headwater._cli import main
from headwater._runtime.checkpoint import Checkpoint
add = Checkpoint.add
def add_and_pause(self, block):
    add(self, block)
    Checkpoint.add = add
    print(flush=True)
    sys.stdin.readline()
Checkpoint.add = add_and_pause
main()
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return synthetic(tmp_path, "srm", glue=GLUE)


@contextmanager
def paused(*arguments):
    """The command in another process, which waits after its first block until the test is done with it."""
    line = [sys.executable, "-c", PAUSED, *map(str, arguments), *BRIEF]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdout.readline()
        yield child


def hidden(folder):
    return list(folder.rglob(".*"))


def test_a_second_command_is_refused_and_the_first_ends_as_if_alone(study, tmp_path, capsys):
    out, loaded = tmp_path / "headwater-glue", headwater.load(study)
    (tmp_path / "link").symlink_to(out)
    with paused("glue", study) as child:
        for arguments in (
            ["glue", study, "--seed", 5],
            ["glue", study, "--resume"],
            ["run", study, "--out", "link"],
            ["batch", "run", study, "--out", out],
            ["bias-correct", study, "--out", out],
        ):
            assert command(*arguments, *BRIEF) == 2
            assert "Another command is writing to" in capsys.readouterr().err
        with pytest.raises(headwater.InputError, match="Another command is writing to"):
            headwater.run(loaded).save(out)
        with pytest.raises(headwater.InputError, match="Another command is using the checkpoint"):
            headwater.glue(loaded, checkpoint=out / "unfinished.checkpoint")
    assert child.returncode == 0
    assert headwater.open_result(out).members.equals(headwater.glue(loaded, quiet=True).members)
    assert not hidden(tmp_path)


def test_a_killed_command_leaves_its_folder_free(study, tmp_path):
    with paused("glue", study, "--out", "out") as child:
        child.kill()
    assert command("glue", study, "--out", "out", "--resume", *BRIEF) == 0
    assert headwater.open_result("out").members.equals(headwater.glue(headwater.load(study), quiet=True).members)
    assert not hidden(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="elsewhere a process finishes its basin")
def test_the_processes_of_a_killed_batch_leave_their_folders_free(tmp_path):
    studies = [with_foreign(tmp_path / name, BUCKET, {"water": "precip"}, model=["x"]) for name in "ab"]
    for each in studies:
        each.with_name("slow.py").write_text("import os, time\nos.write(2, b'started\\n')\ntime.sleep(60)\nprint('on')")
        edit(each, external={"x": {"class": "slow.py:Model"}})
    options = ["--out", tmp_path / "out", "--threads", "2", "--allow-external", "--quiet"]
    with subprocess.Popen(
        [sys.executable, "-m", "headwater", "batch", "run", *studies, *options], stderr=subprocess.PIPE
    ) as child:
        assert [child.stderr.readline() for _ in studies] == [b"started\n"] * 2
        child.kill()
        assert b"failed" not in (said := child.stderr.read()) and b"on" not in said.splitlines()
    for name in ("", "a", "b"):
        with reserved_folder(tmp_path / "out" / name):
            pass
    assert not hidden(tmp_path / "out")


def test_a_second_thread_is_refused_the_checkpoint_but_not_its_neighbour(study, tmp_path, monkeypatch):
    loaded, add, others = headwater.load(study), Checkpoint.add, {}

    def add_and_intrude(self, block):
        add(self, block)
        monkeypatch.setattr(Checkpoint, "add", add)
        with ThreadPoolExecutor(1) as pool:
            others.update({name: pool.submit(headwater.glue, loaded, checkpoint=name) for name in ("one", "two")})

    monkeypatch.setattr(Checkpoint, "add", add_and_intrude)
    first = headwater.glue(loaded, checkpoint="one", quiet=True)
    assert "Another command is using the checkpoint one" in str(others["one"].exception())
    assert others["two"].result().members.equals(first.members)
    assert not hidden(tmp_path)


def test_the_blocks_of_another_command_are_never_taken(study, tmp_path):
    loaded = headwater.load(study)
    own, _ = (headwater.glue(loaded, seed=n, checkpoint=str(n), threads=1, quiet=True) for n in (1, 2))
    ours, theirs = ((tmp_path / name).read_bytes() for name in "12")
    first_block = ours.index(b"}", ours.index(b'"parallel"')) + 1
    (tmp_path / "1").write_bytes(ours[:first_block] + theirs[first_block:])
    assert headwater.glue(loaded, seed=1, checkpoint="1", resume=True, quiet=True).members.equals(own.members)


def test_resuming_is_refused_once_two_inputs_have_changed_places(study, tmp_path):
    climate = {"reference": "2001-2003", "future": "2010-2020", "scenarios": {"warm": {"a": "a.csv", "b": "b.csv"}}}
    loaded = headwater.load(edit(study, climate=climate))
    for seed, name in enumerate("ab"):
        weather(21, seed).to_csv(f"{name}.csv")
    headwater.project(loaded, checkpoint="blocks", quiet=True)
    for seed, name in enumerate("ba"):
        weather(21, seed).to_csv(f"{name}.csv")
    with pytest.raises(headwater.InputError, match="the study or its inputs changed"):
        headwater.project(loaded, checkpoint="blocks", resume=True, quiet=True)


def test_a_file_system_without_locks_can_be_used(study, tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    assert command("glue", study, "--out", "out", *BRIEF) == 0
    assert not hidden(tmp_path)


def test_threads_load_save_open_and_draw_at_once(study, tmp_path):
    table = weather().to_xarray().rename(date="time")
    for name, units in (("tmin_c", "degC"), ("tmax_c", "degC"), ("precip_mm", "mm"), ("pet_mm", "mm")):
        table[name].attrs["units"] = units
    table.to_netcdf(tmp_path / "weather.nc")
    edit(study, forcing={"weather": "weather.nc"})
    code = f"""
import os, warnings, headwater, matplotlib, xarray
from concurrent.futures import ThreadPoolExecutor
warnings.simplefilter("ignore")
os.chdir({str(tmp_path)!r})
result = headwater.run(headwater.load("study.yaml"))
result.save("alone")
style, table = matplotlib.rcParams.copy(), xarray.load_dataset("weather.nc")

def work(n):
    folder = "shared" if n % 2 else f"own{{n}}"
    study = headwater.load("study.yaml").replace({{"forcing.weather": table}})
    assert len(study.forcing) == result.to_xarray().sizes["time"]
    result.save(folder, report=n in (0, 2, 4))
    result.plot()
    assert headwater.open_result(folder).series.equals(result.series)

with ThreadPoolExecutor(4) as pool:
    list(pool.map(work, range(24)))
print(matplotlib.rcParams.copy() == style)
"""
    assert python(code).split() == ["True"]  # in another process, since a failure would end this one
    assert len({(tmp_path / name / "report.html").read_bytes() for name in ("alone", "own0", "own2", "own4")}) == 1
    assert not hidden(tmp_path)


def test_a_result_that_is_replaced_while_it_is_read_is_not_mixed(study, monkeypatch):
    loaded = headwater.load(study)
    headwater.run(loaded).save("out", report=False)
    other = headwater.run(loaded.replace({"srm.ddf": 2}))
    monkeypatch.setattr(
        "headwater._results.result.read_netcdf", lambda path: other.save("out", report=False) or read_netcdf(path)
    )
    with pytest.raises(headwater.InputError, match="while it was read"):
        headwater.open_result("out")
