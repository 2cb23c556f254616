"""A monthly glacier feeding a daily SIXPAR in pymt, on the plugins' synthetic default basin.

Fluxes are rates, so a month's rate simply holds on each of its days, and no water is lost.
"""

from pathlib import Path

from pymt.models import Glacier, Sixpar

DAILY_STUDY = """
model: glacier    # so SIXPAR reads no weather, and waits for all of its inputs
step: day
start: 2001-01-01
end: 2004-12-31
basin: {bands: synthetic_bands.csv}
"""

glacier, sixpar = Glacier(), Sixpar()
study, folder = glacier.setup(ddf_snow=4, ddf_ice=7)
glacier.initialize(study, folder)
Path(folder, "daily.yaml").write_text(DAILY_STUDY)
sixpar.initialize("daily.yaml", folder)

while glacier.time < glacier.end_time:
    glacier.update()
    for name in sixpar.input_var_names:
        sixpar.set_value(name, glacier.get_value(name))
    sixpar.update_until(glacier.time)

released, received = glacier.get_value("ngen::mass_out")[0], sixpar.get_value("ngen::mass_in")[0]
print(f"Synthetic basin. Released: {released:.6f} mm, received: {received:.6f} mm")
glacier.finalize()
sixpar.finalize()
