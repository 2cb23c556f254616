"""From a study to what GR4J's kernels need."""

from collections.abc import Iterator

from bmi_gr4j._parameters import LONGEST_X4_DAYS
from bmi_gr4j._variables import DAYS_AHEAD, OUTFLOW_KEYS
from headwater_core.base.diagnostics import Finding, percent
from headwater_core.component import soil_model
from headwater_core.component.glacier_outflow import outflow_above
from headwater_core.component.model import KernelInputs
from headwater_core.component.spec import FinishedRun, SetupContext

_NOTABLE_SHARE = 0.02
_COMMON = soil_model.SoilModelSetup("GR4J", pet_formula="oudin", with_snow="mountain")
check, make_series = _COMMON.check, soil_model.make_series


def configure(context: SetupContext) -> KernelInputs:
    kernel_inputs = _COMMON.configure(context)
    kernel_inputs.grid_sizes = {DAYS_AHEAD: 2 * LONGEST_X4_DAYS}
    if not outflow_above(context.config, "gr4j"):
        kernel_inputs.unused = frozenset(OUTFLOW_KEYS)
    return kernel_inputs


def review(run: FinishedRun) -> Iterator[Finding]:
    exchange, runoff = run.series["exchange_mm"].sum(), run.series["runoff_mm"].sum()
    if abs(exchange) > _NOTABLE_SHARE * runoff > 0:
        yield Finding(
            "exchange",
            f"GR4J's exchange {'makes' if exchange > 0 else 'loses'} water equal to {percent(abs(exchange) / runoff)}"
            " of the runoff. Unless the basin does trade groundwater with others, it makes up for an error in"
            " precipitation or evaporation, and may mislead in another climate. `x2: 0` conserves water.",
        )
