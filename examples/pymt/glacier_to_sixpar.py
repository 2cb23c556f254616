"""The glacier model feeding SIXPAR in pymt, on the plugins' synthetic default basin."""

from pymt.models import Glacier, Sixpar

glacier, sixpar = Glacier(), Sixpar()
glacier.initialize(*glacier.setup(ddf_snow=4, ddf_ice=7))
sixpar.initialize(*sixpar.setup())

runoff = from_ice = 0.0
while glacier.time < glacier.end_time:
    days = glacier.time_step
    glacier.update()
    for name in sixpar.input_var_names:  # these replace what SIXPAR's own weather file holds
        sixpar.set_value(name, glacier.get_value(name))
    sixpar.update()
    runoff += days * sixpar.get_value("land_surface_water__runoff_volume_flux")[0]
    from_ice += days * sixpar.get_value("land_surface_water~from-ice__runoff_volume_flux")[0]

print(f"Synthetic basin. Runoff: {runoff:.0f} mm, of which from ice: {from_ice:.0f} mm")
glacier.finalize()
sixpar.finalize()
