"""Couple the glacier model to SIXPAR by hand: each input of SIXPAR is the glacier's output of that name.

headwater example kumalak basin
python examples/couple_glacier_to_sixpar.py basin/study.yaml
"""

import sys

from bmi_glacier import BmiGlacier
from bmi_sixpar import BmiSixpar

glacier, sixpar = BmiGlacier(), BmiSixpar()
glacier.initialize(sys.argv[1])
sixpar.initialize(sys.argv[1])  # the same study; only its first component reads the weather

runoff_rate = sixpar.get_value_ptr("land_surface_water__runoff_volume_flux")
runoff = 0.0
while glacier.get_current_time() < glacier.get_end_time():
    days = glacier.get_time_step()  # 28 to 31 in a monthly run
    glacier.update()
    for name in sixpar.get_input_var_names():
        sixpar.set_value(name, glacier.get_value_ptr(name))
    sixpar.update()
    runoff += runoff_rate[0] * days

print(f"Runoff in all: {runoff:.3f} mm")
print(f"Glacier area at the end: {glacier.get_value_ptr('glacier_top_surface__area').sum():.1f} km2")
glacier.finalize()
sixpar.finalize()
