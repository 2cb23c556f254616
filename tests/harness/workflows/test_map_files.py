"""Ice, debris and outlines that come in several files, and debris as a raster."""

import shutil

import numpy as np
import pyproj
import pytest
import rasterio

import headwater
from headwater._study.study import data_of
from headwater_core.places.outline import points_inside

from support.rasters import EQUAL_AREA, X, Y, box, raster
from support.studies import command, synthetic

pytestmark = pytest.mark.slow


@pytest.fixture
def basin(tmp_path):
    """Five by five km, with two glaciers of 2 km² side by side. Each one's tile reaches over the other."""
    (folder := tmp_path / "maps [1]").mkdir()
    west, east = np.zeros((30, 30)), np.full((60, 60), -9999.0)
    west[5:25, 5:15], east[10:50, 30:50] = 150, 50
    raster(folder / "tiles" / "west.tif", west)
    raster(folder / "tiles" / "east.tif", east, 50, nodata=-9999)
    raster(folder / "tiles" / "far.tif", west, corner=(X + 90_000, Y))
    box(folder / "glacier_1.json", X + 500, Y - 500, X + 1500, Y - 2500)
    box(folder / "glacier_2.json", X + 1500, Y - 500, X + 2500, Y - 2500)
    heights = np.tile(2005.0 + 10 * np.arange(50), (50, 1))
    return {"dem": raster(folder / "dem.tif", heights), "outline": box(folder / "o.json", X, Y, X + 5000, Y - 5000)}


def ice(result):
    return [result.summary["bands"][key] for key in ("glacier_area_km2", "ice_volume_km3")]


@pytest.mark.parametrize("names", [["west.tif", "east.tif"], ["east.tif", "west.tif"], ["*.tif"], ["*", "west.tif"]])
@pytest.mark.parametrize("glaciers", [[], ["glacier_1.json", "glacier_2.json"], ["glacier_?.json"]])
def test_tiles_of_thickness_lose_no_ice_and_count_none_twice(basin, tmp_path, names, glaciers):
    folder = basin["dem"].parent
    flags = [f"--thickness={folder / 'tiles' / name}" for name in names]
    flags += [f"--glaciers={folder / name}" for name in glaciers] + [f"--{key}={path}" for key, path in basin.items()]
    assert command("bands", *flags, "--out", tmp_path / "out", "--no-report", "--quiet") == 0
    result = headwater.open_result(tmp_path / "out")
    assert ice(result) == pytest.approx([4, 0.4], rel=1e-4)
    assert not result.summary["warnings"]


def test_a_tile_in_another_coordinate_system(basin):
    tiles = basin["dem"].parent / "tiles"
    x, y = pyproj.Transformer.from_crs(EQUAL_AREA, 32632, always_xy=True).transform(X + 2200, Y - 500)
    raster(tiles / "east.tif", np.pad(np.full((80, 40), 50.0), 60), 25, "EPSG:32632", (x - 1500, y + 1500))
    assert ice(headwater.bands(**basin, thickness=tiles / "*.tif")) == pytest.approx([4, 0.4], rel=2e-3)


@pytest.mark.parametrize(("depth", "volume", "warnings"), [(150.0, 0.4, 0), (200.0, 0.45, 1)])
def test_ice_in_two_tiles_counts_once_and_a_difference_is_named(basin, depth, volume, warnings):
    tiles = basin["dem"].parent / "tiles"
    raster(tiles / "again.tif", np.full((10, 10), depth), corner=(X + 500, Y - 500))
    result = headwater.bands(**basin, thickness=tiles / "*.tif")
    assert ice(result) == pytest.approx([4, volume], rel=1e-4)
    assert sum("25 % of its area in more than one file" in text for text in result.summary["warnings"]) == warnings


def test_files_that_are_not_there_or_have_no_ice(basin):
    tiles = basin["dem"].parent / "tiles"
    for changes, message in (
        ({"thickness": tiles / "*.tiff"}, "No file matches"),
        ({"thickness": [tiles / "west.tif", tiles / "north.tif"]}, "north.tif cannot be read"),
        ({"thickness": [tiles / "far.tif"]}, "has no ice in the basin"),
        ({"outline": []}, "names no file"),
    ):
        with pytest.raises(headwater.InputError, match=message):
            headwater.bands(**basin | changes)


def test_a_study_keeps_its_lists_and_patterns_when_it_is_saved_and_moved(basin, tmp_path):
    folder = basin["dem"].parent
    box(folder / "north.json", X, Y, X + 5000, Y - 3000)
    box(folder / "south.json", X, Y - 2000, X + 5000, Y - 5000)
    raster(folder / "debris.tif", np.ones((5, 5), "uint8"), corner=(X + 500, Y - 500))
    box(folder / "debris.json", X + 1500, Y - 500, X + 2500, Y - 1000)
    maps = {"grid": "dem.tif", "outline": ["north.json", "south.json"], "thickness": "tiles/*.tif"}
    maps |= {"glaciers": ["glacier_1.json", "glacier_2*"], "debris": ["debris.tif", "debris.json"], "bands": None}
    project = tmp_path / "project"
    study = synthetic(shutil.copytree(folder, project / folder.name), "mountain", 1, basin=maps)
    headwater.load(study).save(project / "other" / "copy.yaml")
    data = data_of(headwater.load(project.rename(tmp_path / "moved") / "other" / "copy.yaml"))
    cells = data.bands
    found = (
        cells.area.sum(),
        cells.glacier_area.sum(),
        cells.glacier_area @ cells.ice_thickness,
        cells.debris_area.sum(),
    )
    assert found == pytest.approx((25, 4, 400, 0.75))
    # The strip that both outlines have is no hole in the area over which weather is averaged.
    assert len(points_inside(data.config.place.outline, 100)[0]) > 9000


def with_debris(basin, name, values, units=None):
    """Four pixels of 0.25 km² on the western glacier."""
    folder = basin["dem"].parent
    path = raster(folder / name, np.reshape(values, (2, 2)).astype("float32"), 500, corner=(X + 500, Y - 500))
    with rasterio.open(path, "r+") as file:
        file.units = (units,)
    return headwater.bands(**basin, thickness=folder / "tiles" / "west.tif", debris=path)


@pytest.mark.parametrize(
    ("name", "values", "units", "area", "warned"),
    [
        ("debris.tif", [0, 1, 1, -9999], None, 0.5, False),
        ("debris.tif", [0, 255, 255, 255], None, 0.75, False),
        ("debris_fraction.tif", [0, 0.2, 0.6, np.nan], None, 0.2, False),
        ("debris_thickness.tif", [0, 0.2, 0.6, np.nan], None, 0.5, False),
        ("debris.tif", [0, 0.2, 0.6, np.nan], "m", 0.5, False),
        ("debris.tif", [0, 20, 60, 100], "cm", 0.75, False),
        ("debris.tif", [0, 20, 60, 0], "%", 0.2, False),
        ("debris.tif", [0, 0.2, 0.6, 1], None, 0.45, True),
        ("debris.tif", [0, 20, 60, 100], None, 0.45, True),
        ("debris.tif", [0, 0.2, 0.6, 2.5], None, 0.75, True),
    ],
)
def test_a_raster_of_debris_is_read_by_its_unit_name_or_values(basin, name, values, units, area, warned):
    result = with_debris(basin, name, values, units)
    assert result.tables["bands"]["debris_area_km2"].sum() == pytest.approx(area, rel=1e-4)
    assert any("is read as" in text for text in result.summary["warnings" if warned else "notes"])


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("debris.tif", [0, 0.2, 0.6, 0], "To say which"),
        ("debris.tif", [0, 20, 60, 0], "To say which"),
        ("debris.tif", [0, 1, 2, 2], "To say which"),
        ("debris_fraction.tif", [0, 20, 60, 0], "no fraction"),
        ("debris_mask.tif", [0, 1, 1, 255], "no mask"),
    ],
)
def test_a_raster_of_debris_that_could_mean_several_things_is_refused(basin, name, values, message):
    with pytest.raises(headwater.InputError, match=message):
        with_debris(basin, name, values)
