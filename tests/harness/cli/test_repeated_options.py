"""No command drops a value of an option that is given twice."""

import pytest
from typer.main import get_command

from headwater._cli.app import app

from support.studies import command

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
