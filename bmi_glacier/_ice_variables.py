"""The variables with which the ice moves: by the Δh method, as glaciers with bands of their own, or in a host."""

from dataclasses import replace

from headwater_core.schema.variables import ANY, BANDS, SCALAR, Role, Variable, constant, scratch

ROWS, CELLS = "glacier_bands", "one_glacier"

_OF_DELTA_H = (
    constant("mapped_area", "km2", "Glacier area in the table of bands", BANDS),
    constant("reference_area", "km2", "A₀ of the Δh method", BANDS),
    constant("reference_thickness", "m", "M₀/A₀ of the Δh method", BANDS),
    *(
        replace(constant(key, "1", f"The index of the band at this place {order}", BANDS), lists_bands=True)
        for key, order in (("order_top_down", "from the top"), ("by_glacier", "when they are listed by glacier"))
    ),
    scratch("delta_h_area", "km2", "The band's area in the Δh method", BANDS),
    scratch("delta_h_weight", "km2", "The band's area times its Δh", BANDS),
)
_OF_ONE_GLACIER = {
    "volume_before": ("km2 m", "Its volume at the year's start"),
    "volume_now": ("km2 m", "Its volume with the year's balance"),
    "ice_change": ("km2 m", "The change of its volume that is still to be spread"),
    "per_weight": ("m", "The change that one round gives to each unit of weight"),
    "to_scale": ("km2 m", "The volume that `initial_ice_factor` multiplies"),
    "own_area": ("km2", "Its area"),
    "iced_count": ("1", "How many of its bands have ice"),
    "top": ("m", "The elevation of its highest ice"),
    "tongue": ("m", "The elevation of its lowest ice"),
    "by_shape": ("km2", "The sum of its bands' areas times their Δh"),
    "by_area": ("km2", "The sum of its bands' areas"),
    "follows_shape": ("1", "Whether a round shares by the first of the two"),
    "inverse_range": ("m-1", "The inverse of its range of elevation"),
    "is_local": ("1", "Whether each band keeps its own balance"),
    "is_growing": ("1", "Whether it gains ice"),
    "surplus": ("km2 m", "The ice that passes from one level to the next"),
    **{f"shape_{name}": ("1", f"{name} of its Δh curve") for name in ("gamma", "a", "b", "c")},
    "root": ("1", "A cube root"),
    "third": ("1", "The exponent of a cube root"),
}


def _store(key: str, name: str, units: str, description: str, grid: str = BANDS, signed: bool = False) -> Variable:
    variable = Variable(key, Role.STATE, description, name, units, grid, always_computed=True)
    return replace(variable, bounds=ANY) if signed else variable


HOST_STORES = (
    replace(
        _store(
            "surface", "glacier_top_surface__elevation", "m", "Elevation of the glacier's surface; only with `host`"
        ),
        bounds=(-500, 9000),
    ),
    _store(
        "surface_snow",
        "glacier~potential_top_snowpack__liquid-equivalent_depth",
        "mm",
        "The snow that a glacier would have where there is none; only with `host`",
    ),
)
_OF_ROWS = (
    _store("row_thickness", "glacier_band_ice__thickness", "m", "Ice thickness in each glacier's own bands", ROWS),
    Variable("row_elevation", Role.CONSTANT, "Their mapped surface", "glacier_band__elevation", "m", ROWS, ANY),
    Variable("row_glacier", Role.CONSTANT, "Their glacier, counted from 0", "glacier_band__glacier_index", "1", ROWS),
    _store(
        "surface_area",
        "glacier_top_surface~at-band-elevation__area",
        "km2",
        "Area of the ice whose surface now lies at the band's elevation",
    ),
    _store("year_melt", "glacier_ice~year-to-date__melt_depth", "mm", "Ice melt since the balance year began"),
    _store(
        "overdrawn",
        "glacier_ice~overdrawn__volume",
        "km2 m",
        "Melt beyond the ice of glaciers that are gone, which is kept back from the next ice melt",
        SCALAR,
        signed=True,
    ),
    constant("row_mapped_area", "km2", "Its area in the table", ROWS),
    constant("row_mapped_thickness", "m", "Its thickness in the table", ROWS),
    constant("row_reference_area", "km2", "A₀ of the Δh method", ROWS),
    constant("row_reference_thickness", "m", "M₀/A₀ of the Δh method", ROWS),
    constant("row_widest", "km2", "The most ground that it may cover", ROWS),
    constant("row_rank", "1", "The place from the top of the band that has its ground", ROWS),
    constant("row_end", "1", "The index after its glacier's last row", ROWS),
    constant("inverse_drop", "m-1", "The inverse of the height above the next band; 0 in the lowest", BANDS),
)
HOST_KEYS, ROW_KEYS = (tuple(each.key for each in group) for group in (HOST_STORES, _OF_ROWS))
OPTIONAL_KEYS = (*HOST_KEYS, *ROW_KEYS, "surface_balance")

VARIABLES = (
    *_OF_DELTA_H,
    *HOST_STORES,
    *_OF_ROWS,
    Variable(
        "surface_balance",
        Role.OUTPUT,
        "Mass balance of a glacier with ice enough, also where there is none; with `host` or `basin.glacier_bands`",
        "glacier_top_surface~potential__mass_balance_leq-volume_flux",
        "mm d-1",
        BANDS,
        ANY,
    ),
    constant("mapped_thickness", "m", "Ice thickness in the table of bands", BANDS),
    constant("glacier_end", "1", "The place in `by_glacier` after the last cell of its glacier", BANDS),
    constant("lists_glaciers", "1", "Whether a raster's cells are listed by glacier"),
    constant("tells_glaciers_apart", "1", "Whether each glacier changes on its own"),
    constant("class_area", "km2", "An area in the class of size that every glacier has; 0 if each has its own"),
    constant("mean_mapped_thickness", "m", "Of all glaciers, if `initial_ice_factor` adds one depth to each; else 0"),
    constant("advances", "1", "Whether a growing glacier spreads to the bands below its tongue"),
    constant("moves_ice", "1", "Whether geometry is by Δh"),
    constant("is_hosted", "1", "Whether a host moves the ice"),
    constant("lowers_bands", "1", "Whether the surface of the bands' ice follows its thickness"),
    constant("lowers_rows", "1", "Whether the surface of each glacier's own bands follows its thickness"),
    constant("transfers_snow", "1", "Whether perennial snow moves"),
    constant("forms_anew", "1", "Whether that snow makes a glacier where all ice has gone"),
    scratch("glacier_dz_100m", "hm", "Height of the glacier's surface above the weather", BANDS),
    scratch("width", "1", "The glacier's area over that which its volume would cover", BANDS),
    scratch("year_gain", "m", "The year's mass balance as ice, with the snow that the ground has fed", BANDS),
    scratch("gain_below", "m", "How much higher the balance is in the next band below", BANDS),
    scratch("sunk_area", "km2", "The area of ice whose surface has passed to the next band below", BANDS),
    scratch("next_area", "km2", "The sum of the areas of the band's rows", BANDS),
    scratch("next_volume", "km2 m", "The sum of their volumes", BANDS),
    scratch("rows_with_ice", "1", "In its first row: no member's glacier reaches farther", ROWS, shared=True),
    scratch("kept_share", "1", "The share of the step's ice melt that is kept back"),
    scratch("ice_on_books", "mm km2", "The ice at the year's start, less its melt since"),
    *(scratch(key, *meaning) for key, meaning in _OF_ONE_GLACIER.items()),
    # One glacier's rows, under the keys by which the Δh method knows a band.
    *(scratch(each.key, each.units, each.description, CELLS, not each.per_member) for each in _OF_DELTA_H),
    scratch("elevation", "m", "The row's mapped surface", CELLS, shared=True),
    scratch("band_area", "km2", "The most ground that it may cover", CELLS, shared=True),
    scratch("ice_area", "km2", "Its area", CELLS),
    scratch("thickness", "m", "Its thickness with the year's balance", CELLS),
    scratch("year_start_ice", "km2 m", "Its volume", CELLS),
)
