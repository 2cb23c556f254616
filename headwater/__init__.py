"""Snow and glacier hydrology for mountain rivers.

    study = headwater.load("study.yaml")
    headwater.glue(study).save("out")

The names in `__all__` are the public interface. Modules whose names start with an underscore are private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from headwater_core import __version__
from headwater_core.findings import HeadwaterWarning, InputError

if TYPE_CHECKING:
    from headwater._attribute import attribute
    from headwater._bias_correct import bias_correct
    from headwater._calibrate import calibrate
    from headwater._glue import glue
    from headwater._maps import bands, snow_cover
    from headwater._project import project
    from headwater._result import Result, open_result
    from headwater._run import run
    from headwater._select_models import select_models
    from headwater._sensitivity import sensitivity
    from headwater._simulate import simulate
    from headwater._strategies import strategies
    from headwater._study import Study, load
    from headwater._trace import trace

__all__ = [
    "HeadwaterWarning",
    "InputError",
    "Result",
    "Study",
    "__version__",
    "attribute",
    "bands",
    "bias_correct",
    "calibrate",
    "glue",
    "load",
    "open_result",
    "project",
    "run",
    "select_models",
    "sensitivity",
    "simulate",
    "snow_cover",
    "strategies",
    "trace",
]

# Imported on first use, so that `headwater --help` does not wait for numba and pandas.
_HOMES = {
    "Result": "_result",
    "Study": "_study",
    "attribute": "_attribute",
    "bands": "_maps",
    "bias_correct": "_bias_correct",
    "calibrate": "_calibrate",
    "glue": "_glue",
    "load": "_study",
    "open_result": "_result",
    "project": "_project",
    "run": "_run",
    "select_models": "_select_models",
    "sensitivity": "_sensitivity",
    "simulate": "_simulate",
    "snow_cover": "_maps",
    "strategies": "_strategies",
    "trace": "_trace",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'headwater' has no attribute '{name}'")
    return getattr(importlib.import_module(f"headwater.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
