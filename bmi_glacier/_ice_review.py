"""What may be wrong with the ice of a finished run."""

from collections.abc import Iterator

import numpy as np

from headwater_core.base.diagnostics import Finding, percent
from headwater_core.component.spec import FinishedRun

_MAX_GROWTH_ON_RASTER = 1.1
_MUCH_LOST = 0.5  # of the mapped ice; with less left, a run has the limits of a projection
_PILED_M = 150.0  # beyond the mapped thickness; Great Aletsch's tongue was so much thicker a century ago


def review_ice(run: FinishedRun) -> Iterator[Finding]:
    bands, state, constants = run.node.bands, run.final_state, run.node.kernel_inputs.constants
    mapped = bands.glacier_area @ np.asarray(constants["mapped_thickness"])
    most = max(run.parameters["initial_ice_factor"].values[0] * mapped, state["ice_area"] @ state["thickness"])
    if bands.raster and constants["moves_ice"] and most > _MAX_GROWTH_ON_RASTER * mapped:
        yield Finding(
            "no advance",
            f"The glacier has up to {percent(most / mapped - 1)} more ice than was mapped. On a raster it only"
            " thickens, and does not advance, so its area and melt are too small. Give the ice of its largest extent.",
        )
    if constants["moves_ice"] and state["ice_area"] @ state["thickness"] < _MUCH_LOST * mapped:
        yield from (Finding(text, text) for text in run.node.kernel_inputs.projection_warnings)
    if constants["is_hosted"] and mapped:
        yield Finding("no host", "`geometry: host` is for an ice-flow model. In this run, nothing has moved the ice.")
    yield from _piled_ice(run)


def _piled_ice(run: FinishedRun) -> Iterator[Finding]:
    constants, glaciers = run.node.kernel_inputs.constants, run.node.bands.glaciers
    own = "row_" if "row_thickness" in run.final_state else ""
    thickness, elevation = run.final_state[f"{own}thickness"], np.asarray(constants[f"{own}elevation"])
    gain = thickness - constants[f"{own}mapped_thickness"]
    if gain[at := gain.argmax()] <= _PILED_M:
        return
    whose = f" of {glaciers.ids[int(np.asarray(constants['row_glacier'])[at])]}" if own and glaciers else ""
    cause = "It does not flow without `geometry: delta_h`."
    if constants["moves_ice"]:
        cause = "The climate may be too cold or too wet for this glacier, or it would advance beyond its bands."
    yield Finding(
        "piled ice",
        f"Ice has piled up, to {thickness[at]:,.0f} m at {elevation[at]:g} m{whose}, which is {gain[at]:,.0f} m more"
        f" than was mapped. That water is missing from the runoff. {cause}",
    )
