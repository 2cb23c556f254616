"""CanESM2 against station records, and beside xsdba where a method is the same.

pip install xsdba && python benchmarks/bias_methods.py
"""

import warnings

import numpy as np
import xarray as xr
import xsdba
from measure import data_folder

import headwater

FILES = {"observed": "ahccd_1950-2013.nc", "model": "CanESM2_1950-2100.nc"}
REFERENCE, LATER = slice("1961", "1990"), slice("1991", "2020")
PLACE = "Vancouver"


def in_our_units(path, name: str) -> xr.DataArray:
    values = xr.open_dataset(path)[name].sel(location=PLACE, drop=True).astype(float).load()
    scale, offset = {"K": (1, -273.15), "kg m-2 s-1": (86400, 0)}.get(values.units, (1, 0))
    return (values * scale + offset).assign_attrs(units="mm/d" if name == "pr" else "degC")


def main() -> None:
    paths = {key: data_folder() / "climate" / name for key, name in FILES.items()}
    settings = {"reference": "1961-1990", "held_back": "1991-2013", "future": "2071-2100", "location": PLACE}
    ours = {method: headwater.bias_correct(**paths, **settings, method=method) for method in ("ls", "dbc")}
    print(ours["ls"].tables["comparison"].drop(columns="series").round(2).to_string(index=False))
    print("\nDaily differences from xsdba in 1991-2020: mean unsigned, largest")
    percentiles = {"nquantiles": np.arange(1, 101) / 100}
    for method, peer, name, column, training, adjusting in (
        ("ls", xsdba.Scaling, "pr", "precip_mm", {"kind": "*"}, {}),
        ("ls", xsdba.Scaling, "tasmax", "tmax_c", {"kind": "+"}, {}),
        ("dbc", xsdba.QuantileDeltaMapping, "tasmax", "tmax_c", {"kind": "+", **percentiles}, {"interp": "linear"}),
    ):
        observed, model = (in_our_units(path, name) for path in paths.values())
        differences = []
        for month in range(1, 13):  # one at a time, or xsdba would interpolate between months
            o, h = (each.sel(time=each.time.dt.month == month) for each in (observed, model))
            trained = peer.train(o.sel(time=REFERENCE), h.sel(time=REFERENCE), **training)
            theirs = trained.adjust(h.sel(time=LATER), **adjusting)
            own = ours[method].tables["corrected"][column][theirs.time.dt.strftime("%Y-%m-%d").to_numpy()]
            differences.append(abs(own.to_numpy() - theirs.to_numpy()))
        differences = np.concatenate(differences)
        print(f"{method:4}{column:10}{peer.__name__:22}{differences.mean():10.1e}{differences.max():10.1e}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
