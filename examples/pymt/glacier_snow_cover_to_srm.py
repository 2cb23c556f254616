"""SRM with no satellite record, in pymt: a daily glacier model gives it the snow cover of each band.

Both read the weather of SRM's synthetic default basin.
"""

from pathlib import Path

from pymt.models import Glacier, Srm

COVER = "land_surface~snow-covered__area_fraction"
BASIN = """
step: day
basin: {bands: synthetic_bands.csv, latitude: 46}
forcing: {weather: synthetic_weather.csv, elevation_m: 1500}    # no snow_cover, so SRM waits for it
"""

glacier, srm = Glacier(), Srm()
_, folder = srm.setup()
Path(folder, "snow.yaml").write_text(BASIN + "glacier: {ddf_snow: 4, lapse_rate: 0.65, pet: oudin}")
Path(folder, "flow.yaml").write_text(BASIN + "srm: {ddf: 4, lapse_rate: 0.65, c_snow: 0.8, c_rain: 0.7}")
glacier.initialize("snow.yaml", folder)
srm.initialize("flow.yaml", folder)

flows = []
while srm.time < srm.end_time:
    srm.set_value(COVER, glacier.get_value(COVER))  # the cover at the start of the day
    srm.update()
    glacier.update()
    flows.append(srm.get_value("basin_outlet_water_x-section__volume_flow_rate")[0])

print(f"Synthetic basin. Mean discharge: {sum(flows) / len(flows):.2f} m3/s in {len(flows)} days")
glacier.finalize()
srm.finalize()
