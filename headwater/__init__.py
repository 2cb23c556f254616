"""Snow and glacier hydrology for mountain rivers.

`load` reads a study. A workflow such as `run`, `calibrate` or `glue` takes it, and gives a `Result`. The names in
`__all__` are the public interface, and modules whose names start with an underscore are private.

The examples in these docstrings need ``import headwater``, ``import pandas as pd`` and ``from pathlib import Path``.
They read the built-in studies, whose data are synthetic: the command ``headwater example mountain mountain`` writes
the first, and ``yurungkash``, ``kumalak`` and ``yarkant`` are written alike. For maps, put in your own files.
"""

import importlib
from typing import TYPE_CHECKING, Any

from headwater._hosts.bmi_model import BmiModel  # at once, because bmi-tester looks in the module's __dict__
from headwater_core import __version__
from headwater_core.base.diagnostics import ClusterError, ExternalError, HeadwaterWarning, InputError

if TYPE_CHECKING:
    from headwater._results.result import Result, open_result
    from headwater._study.study import Study, load
    from headwater._workflows.attribute.attribute import attribute
    from headwater._workflows.batch.batch import batch
    from headwater._workflows.calibrate.calibrate import calibrate
    from headwater._workflows.check import check
    from headwater._workflows.climate.bias_correct import bias_correct
    from headwater._workflows.climate.project import project
    from headwater._workflows.climate.select_models import select_models
    from headwater._workflows.forecast.forecast import forecast
    from headwater._workflows.forecast.hindcast import hindcast
    from headwater._workflows.glue.glue import glue
    from headwater._workflows.glue.strategies import strategies
    from headwater._workflows.maps.maps import bands, outline, snow_cover
    from headwater._workflows.run import run
    from headwater._workflows.sensitivity import sensitivity
    from headwater._workflows.simulate import simulate
    from headwater._workflows.stepping.ensemble import Ensemble
    from headwater._workflows.trace import trace
    from headwater._workflows.transfer.transfer import transfer

__all__ = [
    "BmiModel",
    "ClusterError",
    "Ensemble",
    "ExternalError",
    "HeadwaterWarning",
    "InputError",
    "Result",
    "Study",
    "__version__",
    "attribute",
    "bands",
    "batch",
    "bias_correct",
    "calibrate",
    "check",
    "forecast",
    "glue",
    "hindcast",
    "load",
    "open_result",
    "outline",
    "project",
    "run",
    "select_models",
    "sensitivity",
    "simulate",
    "snow_cover",
    "strategies",
    "trace",
    "transfer",
]

# Imported on first use, so that `headwater --help` does not wait for numba and pandas.
_HOMES = {
    "Ensemble": "_workflows.stepping.ensemble",
    "Result": "_results.result",
    "Study": "_study.study",
    "attribute": "_workflows.attribute.attribute",
    "bands": "_workflows.maps.maps",
    "batch": "_workflows.batch.batch",
    "bias_correct": "_workflows.climate.bias_correct",
    "calibrate": "_workflows.calibrate.calibrate",
    "check": "_workflows.check",
    "forecast": "_workflows.forecast.forecast",
    "glue": "_workflows.glue.glue",
    "hindcast": "_workflows.forecast.hindcast",
    "load": "_study.study",
    "open_result": "_results.result",
    "outline": "_workflows.maps.maps",
    "project": "_workflows.climate.project",
    "run": "_workflows.run",
    "select_models": "_workflows.climate.select_models",
    "sensitivity": "_workflows.sensitivity",
    "simulate": "_workflows.simulate",
    "snow_cover": "_workflows.maps.maps",
    "strategies": "_workflows.glue.strategies",
    "trace": "_workflows.trace",
    "transfer": "_workflows.transfer.transfer",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'headwater' has no attribute '{name}'")
    return getattr(importlib.import_module(f"headwater.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
