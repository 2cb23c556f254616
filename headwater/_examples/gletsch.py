"""The Rhone at Gletsch, from the files that hydrobricks keeps for its tests."""

from pathlib import Path

from headwater._examples.download import Origin, download
from headwater._runtime.result_table import write_csv
from headwater._workflows.maps.maps import bands
from headwater_core.places.outline import require_gis

ORIGIN = Origin(
    "gletsch",
    "https://raw.githubusercontent.com/hydrobricks/hydrobricks/31aeaa254f5de1a77b6d48c9795eeaf5c0df7da6"
    "/tests/files/catchments/ch_rhone_gletsch",
    {
        "meteo.csv": "3bad75c089adc05ac75f46c5211c2c49b034e029ce27414345c1b5dbdb9e8d86",
        "discharge.csv": "2a95b2fb47a4c136c9aae45f0ca4d9872246df0eb29a208d2e5be4d7c4d6e2eb",
        "dem.tif": "d99e41de458031167bd2cdb9ab8eb86a2501a308e884af27c3a1a9bcfe09ef41",
        "outline.shp": "fd1db8ebd60626b70110f0ddcebd1dbe62f97111ae551bc996563e27555ee274",
        "outline.shx": "61bc004154b820608d4119e7457e0832f5d5b51f18241040394b411e39127dde",
        "outline.dbf": "91307941b4942b88e56b71897a6f7291a6df745524c4ef64344c4471b3808a01",
        "outline.prj": "b271ff23e1a8e8f65f1afb9d4f5f396a71813b1bcba738ae97231e37e609016d",
        "glaciers/sgi_2016.shp": "6010a5d3c63af775bd7205b4450ae9f30ad801e2930dcb93e8375184f6a13851",
        "glaciers/sgi_2016.shx": "cd572b6311f572791ea9ca83af79591f63dbb9a79d263443809ae6906c5f5227",
        "glaciers/sgi_2016.dbf": "760a3cd4294b997076900bf153885cc5c00050bc49941277d80957546016317b",
        "glaciers/sgi_2016.prj": "b271ff23e1a8e8f65f1afb9d4f5f396a71813b1bcba738ae97231e37e609016d",
        "glaciers/ice_thickness.tif": "5efd0345ca40beee327b38f2fc3eb169265666da810bc42b07a63c69b1568bca",
        "glaciers/massbalance_fixdate.csv": "46b97071050acfe6ca492e0550817afc8e847c2a90b40574ab14e2a032b21f08",
    },
    "Weather and discharge: CAMELS-CH. DEM: swisstopo. Basin outline: hydromaps.ch.\n"
    "Mass balance, glacier outlines and ice thickness: GLAMOS, for scientific and non-commercial use only.\n"
    "Credit these sources in what you publish, and see their own terms before you pass the files on.",
)
_STUDY = """\
# Other people's data: see TERMS.txt.
format: 1
name: Rhone at Gletsch
model: mountain
warm_up_years: 2
basin:
  bands: bands.csv
  glacier_bands: glacier_bands.csv   # so that each of the 12 glaciers changes on its own
  latitude: 46.6
forcing:
  weather: original/meteo.csv
  elevation_m: 2702
observed:
  discharge: original/discharge.csv
  mass_balance:
    file: original/glaciers/massbalance_fixdate.csv
    glacier_id: sgi_2016-02          # it was measured on the Rhone glacier alone
periods:
  calibration: 1984-2000
  validation: 2001-2020
glacier:
  ice_map_year: 2016        # the bands have the ice of that year, so each set finds its own for 1981
glue:                       # for sampling around the calibration
  samples: 2000
  nse_min: 0.9
"""


def write(folder: Path) -> None:
    require_gis()
    download(ORIGIN, folder)
    own = folder / "original"
    glaciers, thickness = own / "glaciers" / "sgi_2016.shp", own / "glaciers" / "ice_thickness.tif"
    result = bands(own / "dem.tif", own / "outline.shp", interval_m=100, glaciers=glaciers, thickness=thickness)
    for name in ("bands", "glacier_bands"):
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            write_csv(result._tables[name], file)
    (folder / "study.yaml").write_text(_STUDY, encoding="utf-8")
