"""An option means the same in every command and in Python, and none is dropped if it is given twice."""

import inspect

import pytest
from typer.main import get_command

import headwater
from headwater._cli.app import app

from support.studies import command, edit, synthetic

COMMANDS = get_command(app).commands
JOINED = {
    "bands": {"--outline", "--glaciers", "--thickness", "--debris"},
    "snow-cover": {"--outline"},
    "bias-correct": {"--observed", "--model", "--select"},
    "sensitivity": {"--score"},
    "transfer": {"--nested"},
}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_joined_or_refused(name, capsys):
    own = COMMANDS[name]
    for option in (each for each in own.params if each.param_type_name == "option"):
        flag = option.opts[0]
        twice = [flag, flag] if option.is_flag else [flag, "1", f"{flag}=2"]
        if option.is_flag or flag in JOINED.get(name, ()):
            value = own.make_context(name, twice, resilient_parsing=True).params[option.name]
            assert value is True if option.is_flag else list(map(str, value)) == ["1", "2"]
        else:
            assert command(name, *twice) == 2
            assert f"{flag} is given 2 times" in capsys.readouterr().err


def test_two_values_for_one_name_of_a_selection_are_refused(capsys):
    assert command("bias-correct", "--model", "m.nc", "--select", "member=1", "--select", "member=2") == 2
    assert "several values for one name" in capsys.readouterr().err


def options_of(name):
    return {each.opts[0]: each for each in COMMANDS[name].params if each.param_type_name == "option"}


@pytest.mark.parametrize("flag", ["--seed", "--threads", "--quiet", "--resume", "--scheduler", "--figures", "--date"])
def test_a_shared_option_has_one_meaning(flag):
    found = [options_of(name)[flag] for name in COMMANDS if flag in options_of(name)]
    assert len(found) > 1
    assert len({(each.help, each.default) for each in found}) == 1


@pytest.mark.parametrize("name", sorted(set(COMMANDS) - {"demo", "example", "ngen"}))
def test_each_option_is_an_argument_of_the_function(name):
    """Python adds the unit to a name. What is printed, drawn and allowed is up to `save` and `load`."""
    arguments = inspect.signature(getattr(headwater, name.replace("-", "_"))).parameters
    named = {"--precipitation": "precip_percent", "--from": "start", "--score": "scores"}
    elsewhere = {"--out", "--quiet", "--no-report", "--figures", "--allow-external", "--csv", "--pdb", "--select"}
    for flag in set(options_of(name)) - elsewhere:
        stem = named.get(flag, flag[2:].replace("-", "_"))
        assert {stem + unit for unit in ("", "_m", "_km2", "_c")} & set(arguments), flag


@pytest.mark.parametrize(
    "name", [name for name, own in COMMANDS.items() if own.params and own.params[0].name == "study"]
)
def test_every_command_that_reads_a_study_takes_the_option_that_its_refusal_names(name, tmp_path, capsys):
    study = synthetic(tmp_path, "srm", 1)
    edit(study, model=["srm", "other"], external={"other": {"class": "absent.py:Other"}})
    assert command(name, study, "--out", tmp_path / "out") == 2
    assert "add --allow-external" in capsys.readouterr().err
    assert command(name, study, "--out", tmp_path / "out", "--allow-external") == 2
    said = capsys.readouterr().err
    assert "absent.py" in said and "--allow-external" not in said


@pytest.mark.parametrize("arguments", [[], ["run"]])
def test_the_help_shows_no_value_for_a_flag(arguments, capsys):
    assert command(*arguments, "--help") == 0
    assert "bool" not in capsys.readouterr().out.lower()
