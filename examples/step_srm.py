"""Step SRM through BMI, and warm one week by 3 °C as a host might.

headwater example yurungkash basin
python examples/step_srm.py basin/study.yaml
"""

import sys

import numpy as np

from bmi_srm import BmiSrm

TEMPERATURE = "atmosphere_bottom_air__temperature"
DISCHARGE = "basin_outlet_water_x-section__volume_flow_rate"

srm = BmiSrm()
srm.initialize(sys.argv[1])
srm.set_value("c_snow", np.array([0.55]))  # parameters go by their names in the study
srm.update_until(180)  # days from the start

discharge = srm.get_value_ptr(DISCHARGE)  # stays valid for the whole run
print("day  temperature (degC)  discharge (m3/s)")
for _ in range(7):
    # The input already holds the coming day's value from the weather file.
    temperature = srm.get_value(TEMPERATURE, np.empty(1)) + 3
    srm.set_value(TEMPERATURE, temperature)
    srm.update()
    print(f"{srm.get_current_time():3.0f}  {temperature[0]:18.1f}  {discharge[0]:16.1f}")
srm.finalize()
