"""A study's whole chain as one BMI component."""

import os
from pathlib import Path

from headwater_core.base.diagnostics import emit_warnings
from headwater_core.bmi.adapter import StudyBmi
from headwater_core.bmi.catalogue import Catalogue

ALLOW_EXTERNAL = "HEADWATER_ALLOW_EXTERNAL"


class BmiModel(StudyBmi):
    """The whole ``model`` of any study as one BMI component, with one clock and one saved state.

    It lists its variables once it is initialized.

    Parameters
    ----------
    allow_external : bool, default False
        Allow the study to run the classes that it names under ``external``. In a host that makes the instance itself,
        set the environment variable ``HEADWATER_ALLOW_EXTERNAL=1``.

    Examples
    --------
    >>> model = headwater.BmiModel()
    >>> model.initialize("mountain/study.yaml")
    >>> model.update_until(model.get_start_time() + 10 * model.get_time_step())
    >>> discharge = "basin_outlet_water_x-section__volume_flow_rate"
    >>> model.get_value_ptr(discharge).shape, model.get_var_units(discharge)
    ((1,), 'm3 s-1')
    >>> model.finalize()
    """

    METADATA = str(Path(__file__).with_name("_pymt"))

    def __init__(self, *, allow_external: bool = False) -> None:
        super().__init__("Headwater", Catalogue({}))
        self._allow_external = allow_external or os.environ.get(ALLOW_EXTERNAL) == "1"

    def initialize(self, config_file: str | os.PathLike[str] | None = None) -> None:
        """Read a study file. If it has problems, they are all raised at once and nothing changes."""
        from headwater._study.hosted import set_up_for_host  # `import headwater` should not wait for numba

        config = self._read(config_file)
        network, warnings = set_up_for_host(config, self._allow_external)
        emit_warnings(warnings)
        self._start(config, network, Catalogue.of_network(network))
