"""From a study to how its ice is to start and to move."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from bmi_glacier import _glaciers
from bmi_glacier._equations import CLASS_AREAS_KM2
from bmi_glacier._ice_edits import follow_edits
from bmi_glacier._ice_variables import HOST_KEYS, HOST_STORES, ROW_KEYS
from headwater_core.base.clock import years_ending
from headwater_core.base.diagnostics import percent
from headwater_core.base.typing import Floats
from headwater_core.component.ice import Ice
from headwater_core.component.model import KernelInputs, Shooting
from headwater_core.component.spec import SetupContext
from headwater_core.inputs.bands import Bands
from headwater_core.places.ice_thickness import scaled_thickness

_BEFORE_INVENTORIES = np.datetime64("1995-01-01")
_MANY_GLACIERS_KM2 = 100.0
_COARSE_BANDS_M = 300.0
_MAKE_THE_TABLE = "`headwater bands` writes `basin.glacier_bands` from the glaciers' outlines"


def configure_ice(context: SetupContext, kernel_inputs: KernelInputs) -> None:
    bands, options = context.bands, kernel_inputs.options
    thickness, is_apart = _thickness(context), _choose_geometry(context, kernel_inputs)
    moves_ice, transfers = options["geometry"] == "delta_h", options["perennial_snow"] == "transfer"
    is_hosted, has_rows = options["geometry"] == "host", is_apart and not bands.raster
    lowers = _choose_surface(context, kernel_inputs, has_rows)
    if not transfers:
        kernel_inputs.inactive_parameters["perennial_snow_mm"] = "it has no effect without `perennial_snow: transfer`."
    kernel_inputs.unused |= {
        *["year_start_ice"] * (has_rows or not moves_ice),
        *["surface_balance"] * (not has_rows and not is_hosted),
        *HOST_KEYS * (not is_hosted),
        *ROW_KEYS * (not has_rows),
    }
    if is_hosted and context.restart:  # a host may go on from a run that moved the ice itself
        for store, start in zip(HOST_STORES, (bands.elevation, np.zeros(len(bands))), strict=True):
            context.restart.values.setdefault(store.name, start)
    reference = _glaciers.references(bands.elevation, bands.area, bands.glacier_area, thickness)
    kernel_inputs.constants |= {
        "moves_ice": moves_ice,
        "is_hosted": is_hosted,
        "tells_glaciers_apart": is_apart,
        "lowers_bands": lowers and not has_rows,
        "lowers_rows": lowers and has_rows,
        "transfers_snow": transfers,
        "forms_anew": moves_ice and not has_rows,
        "class_area": CLASS_AREAS_KM2.get(options["glacier_size"], 0.0),
        "order_top_down": bands.top_down().astype(np.float64),
        "advances": bands.raster is None,
        "mapped_area": bands.glacier_area,
        "mapped_thickness": thickness,
        **dict(zip(("reference_area", "reference_thickness"), reference, strict=True)),
    }
    glaciers = (_glaciers.configure_rows if has_rows else _glaciers.configure_cells) if is_apart else None
    each = glaciers(bands, kernel_inputs) if glaciers else None
    kernel_inputs.ice = Ice(
        *("ice_area", "thickness", "band_balance", "ground_snow"),
        options["balance_year_start"],
        partial(follow_edits, each if isinstance(each, _glaciers.Rows) else None),
        tuple(e for e in ("ice_area", "thickness", "year_start_ice", "surface_area") if e not in kernel_inputs.unused),
        "year_start_ice",
        options["ice_map_year"],
        each,
    )
    _configure_start(context, kernel_inputs, float(bands.glacier_area @ thickness), is_apart)
    kernel_inputs.projection_warnings += _limits_over_decades(context, kernel_inputs, is_apart, lowers)


def _thickness(context: SetupContext) -> Floats:
    bands = context.bands
    unknown = (bands.glacier_area > 0) & np.isnan(bands.ice_thickness)
    total = float(bands.glacier_area.sum())
    if unknown.any() and not context.restart:
        lack = "There is no `basin.thickness`" if bands.raster else f"{bands.file_name} gives no ice_thickness_m"
        context.diagnostics.warn(
            f"{lack} for {unknown.sum():,} {bands.noun}s with a glacier. They start"
            f" with {scaled_thickness(total):.0f} m, by volume-area scaling of {total:.4g} km² as if it were one"
            " glacier. That is too thick for many small glaciers: give measured or modelled thickness if you can."
            + f" {_MAKE_THE_TABLE}, with an estimate for each."
            * (not bands.raster)
        )
    elif share := _estimated_share(bands):
        context.diagnostics.note(
            f"The thickness of {percent(share)} of the ice is estimated, for each glacier on its own."
        )
    if total == 0:
        context.diagnostics.note("The basin has no glacier: only snow is simulated.")
    return np.where(bands.glacier_area > 0, np.where(unknown, scaled_thickness(total), bands.ice_thickness), 0.0)


def _estimated_share(bands: Bands) -> float:
    own = bands.glaciers
    return float(np.average(own.is_estimated, weights=own.area * own.thickness)) if own else 0.0


def _choose_geometry(context: SetupContext, kernel_inputs: KernelInputs) -> bool:
    """Returns whether each glacier changes on its own."""
    bands, options, settings = context.bands, kernel_inputs.options, context.settings
    has_table, total = bool(bands.glaciers) and not bands.raster, bands.glacier_area.sum()
    if has_table and not settings.given("geometry"):
        options["geometry"] = "delta_h"
    if options["geometry"] != "delta_h":
        if settings.given("glacier_size"):
            settings.section.problem("glacier_size", "it has no effect without `geometry: delta_h`. Remove it.")
        if has_table:
            context.diagnostics.warn(
                f"With `geometry: {options['geometry']}`, the glaciers of `basin.glacier_bands` are added up in each"
                " band. To follow each on its own, write `geometry: delta_h`."
            )
        return False
    if not bands.glaciers and not options["glacier_size"]:
        options["glacier_size"] = "large" if total > 20 else "medium" if total >= 5 else "small"
        if total > _MANY_GLACIERS_KM2:
            context.diagnostics.warn(
                f"The retreat of the ice (the Δh method) treats the basin's {total:,.0f} km² as one large glacier. If"
                f" there are many glaciers, follow each on its own: {_how_to_tell_apart(bands)}. Or set"
                " `glacier.glacier_size` to their usual class."
            )
    return bands.glaciers is not None


def _how_to_tell_apart(bands: Bands) -> str:
    return "give `basin.glaciers` a field glacier_id, or the RGI's own" if bands.raster else _MAKE_THE_TABLE


def _choose_surface(context: SetupContext, kernel_inputs: KernelInputs, has_rows: bool) -> bool:
    """Returns whether it follows the thickness."""
    options = kernel_inputs.options
    lowers = options["surface"] == "lowering" or (has_rows and not options["surface"])
    if lowers and options["geometry"] != "delta_h":
        instead = "The host sets the surface. Remove it" if options["geometry"] == "host" else "Write that too"
        context.settings.section.problem("surface", f"it lowers only with `geometry: delta_h`. {instead}.")
    if not has_rows and (lowers or options["geometry"] == "host"):  # a band's own weather is that of its elevation
        for name in ("lapse_rate", "lapse_amplification"):
            kernel_inputs.inactive_parameters.pop(name, None)
    return lowers


def _limits_over_decades(context: SetupContext, inputs: KernelInputs, is_apart: bool, lowers: bool) -> Iterator[str]:
    bands, geometry = context.bands, inputs.options["geometry"]
    if not (iced := bands.glacier_area > 0).any():
        return
    if geometry != "delta_h":
        yield (
            f"With `geometry: {geometry}` ice does not flow, which over decades distorts the retreat."
            " Consider `delta_h`."
        )
    elif not is_apart and (bands.glacier_area.sum() <= _MANY_GLACIERS_KM2 or context.settings.given("glacier_size")):
        yield (
            "All the ice is treated as one glacier. If there are several, the small ones last too long, and the ice"
            f" melt of late decades may be off by half: {_how_to_tell_apart(bands)}."
            + " `glacier.surface: lowering` also lets thinning ice sink into warmer air."
            * (not lowers)
        )
    levels = np.unique(bands.elevation)
    spacing = np.gradient(levels)[np.searchsorted(levels, bands.elevation[iced])] if len(levels) > 1 else [np.inf]
    if (height := np.average(spacing, weights=bands.glacier_area[iced][: len(spacing)])) > _COARSE_BANDS_M:
        yield (
            f"The ice lies in {'one band' if np.isinf(height) else f'bands of about {height:.0f} m'}. So coarse, they"
            " can move peak water by a decade or more. Make bands of 100 m."
        )
    if np.isnan(bands.ice_thickness[iced]).any():
        yield "The ice's thickness is a guess from its whole area, and may leave several times too much ice in the end."
    elif (share := _estimated_share(bands)) > 0.5:
        yield (
            f"The thickness of {percent(share)} of the ice is estimated. A glacier's volume may be off by a third, and"
            " the dates of its retreat with it. Give a map of thickness if there is one."
        )


def _configure_start(context: SetupContext, kernel_inputs: KernelInputs, mapped_volume: float, is_apart: bool) -> None:
    bands, year, section = context.bands, kernel_inputs.options["ice_map_year"], context.settings.section
    if context.restart or not (year or mapped_volume):
        return
    years = years_ending(context.clock.edges, kernel_inputs.options["balance_year_start"])
    if not year:
        is_early = context.clock.start < _BEFORE_INVENTORIES and not context.config.synthetic
        if not context.settings.given("initial_ice_factor"):
            (context.diagnostics.warn if is_early else context.diagnostics.note)(
                f"The run starts on {context.clock.start} with the ice of {(bands.glaciers or bands).file_name}. Give"
                " the year in which that was mapped as `glacier.ice_map_year`: most inventories are from 2000 or later,"
                " when the ice had shrunk."
            )
    elif not years[0] <= year < years[-1]:
        context.diagnostics.warn(
            f"{section.where('ice_map_year')}: the balance year {year} does not end within the run, so the run starts"
            " with the mapped ice. To have the right ice at the start, extend the run to that year."
        )
    elif not context.weather:
        section.problem(
            "ice_map_year", "finding the first ice takes a weather file. Give `initial_ice_factor` instead."
        )
    elif mapped_volume > 0:
        steps = int(np.searchsorted(years, year, side="right"))
        kernel_inputs.shooting = Shooting(
            "initial_ice_factor", steps, partial(_share_of_volume, mapped_volume), f"the mapped ice volume of {year}"
        )
        kernel_inputs.inactive_parameters["initial_ice_factor"] = "`ice_map_year` finds it."
        kernel_inputs.constants["mean_mapped_thickness"] = is_apart * mapped_volume / bands.glacier_area.sum()


def _share_of_volume(volume: float, store: Callable[[str], Floats]) -> Floats:
    return np.asarray(np.cumsum(store("ice_area") * store("thickness"), axis=0)[-1] / volume)
