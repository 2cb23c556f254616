import json
import math
import sys

import netCDF4
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio

import headwater

from support.rasters import EQUAL_AREA, X, Y, box, raster
from support.studies import command, data_folder, synthetic

pytestmark = pytest.mark.slow

SINUSOIDAL = "+proj=sinu +R=6371007.181"


@pytest.fixture
def slope(tmp_path):
    """A basin of 2 by 1 km that rises eastward by 10 m a pixel, from 1005 to 1195 m."""
    heights = np.tile(1005.0 + 10 * np.arange(30), (20, 1))
    return {"dem": raster(tmp_path / "dem.tif", heights), "outline": box(tmp_path / "o.json", X, Y, X + 2000, Y - 1000)}


@pytest.mark.parametrize(
    ("split", "elevations", "areas"),
    [
        ({}, [1050, 1150], [1, 1]),
        ({"edges_m": [0, 500, 1050, 1200]}, [1025, 1125], [0.5, 1.5]),
        ({"equal_area": 4}, [1025, 1075, 1125, 1175], [0.5] * 4),
    ],
)
def test_three_ways_to_split(slope, split, elevations, areas):
    table = headwater.bands(**slope, **split).tables["bands"]
    assert table["elevation_m"].tolist() == elevations
    assert table["area_km2"].tolist() == pytest.approx(areas, rel=1e-5)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_areas_are_true_whatever_the_grid(tmp_path, crs):
    to_map = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    (west, north), (east, _) = to_map(9.9, 61.1), to_map(11.1, 61.1)
    dem = raster(tmp_path / "dem.tif", np.full((120, 50), 500, "int16"), (east - west) / 50, crs, (west, north))
    found = headwater.bands(dem, box(tmp_path / "o.json", 10, 61, 11, 60, "EPSG:4326")).summary["bands"]
    # The ellipsoid's area between two parallels, for one degree of longitude.
    a, e = 6378.137, 0.0818191908426
    sines = np.sin(np.radians([60, 61]))
    zone = a**2 * (1 - e**2) / 2 * (sines / (1 - (e * sines) ** 2) + np.arctanh(e * sines) / e)
    assert found["area_km2"] == pytest.approx(math.radians(1) * np.diff(zone)[0], rel=2e-3)


def test_a_glacier_across_the_divide_counts_with_its_part_inside(slope, tmp_path):
    glacier = box(tmp_path / "g.json", X + 1450, Y + 500, X + 2900, Y - 500)
    depths = np.full((40, 60), 30.0)
    depths[:, 40:], depths[:2] = 500, -9999  # beyond the divide, and no-data
    thickness = raster(tmp_path / "h.tif", depths, 50, nodata=-9999)
    result = headwater.bands(**slope, glaciers=glacier, thickness=thickness)
    assert result.tables["bands"]["glacier_area_km2"].tolist() == pytest.approx([0, 0.275], rel=1e-5)
    assert result.tables["bands"]["ice_thickness_m"].tolist() == [0, 30]
    assert "under 20 % of the glaciers" in result.summary["warnings"][0]


@pytest.mark.parametrize("declared", [-32768, None])
def test_a_small_hole_in_the_dem_is_filled_and_a_large_one_refused(slope, declared):
    heights = np.full((20, 30), 700, "int16")
    heights[2, 2:6] = -32768
    result = headwater.bands(raster(slope["dem"], heights, nodata=declared), slope["outline"])
    assert result.tables["bands"].iloc[0][["elevation_m", "area_km2"]].tolist() == pytest.approx([700, 2], rel=1e-5)
    assert "2.00 % of the basin" in result.summary["warnings"][0]
    with pytest.raises(headwater.InputError, match="no elevation for 52 % of the basin"):
        headwater.bands(raster(slope["dem"], heights[:, :10], nodata=declared), slope["outline"])


def test_bad_maps_and_arguments(slope, tmp_path):
    for changes, message in (
        ({"outline": box(tmp_path / "far.json", X + 9000, Y, X + 9500, Y - 500)}, "lies outside"),
        ({"dem": raster(tmp_path / "bare.tif", np.ones((2, 2)), crs=None)}, "no coordinate system"),
        ({"dem": slope["outline"]}, "cannot be read as a raster"),
        ({"outline": slope["dem"]}, "cannot be read"),
        ({"outline": tmp_path / "none.shp"}, "Check the path"),
        ({"edges_m": [1100, 1300]}, "span the basin's 1005 to 1195 m"),
        ({"interval_m": 50, "equal_area": 3}, "only one"),
        ({"interval_m": 0}, "interval_m"),
    ):
        with pytest.raises(headwater.InputError, match=message):
            headwater.bands(**slope | changes)


def test_gletsch_from_its_original_maps():
    folder = data_folder() / "gletsch" / "original"
    ice = {"glaciers": folder / "glaciers" / "sgi_2016.shp", "thickness": folder / "glaciers" / "ice_thickness.tif"}
    found = headwater.bands(folder / "dem.tif", folder / "outline.shp", **ice).summary["bands"]
    assert list(found.values())[1:5] == pytest.approx([39.41, 2702, 16.8, 1.505], rel=0.01)


@pytest.fixture
def cover(slope, tmp_path):
    """Measures images whose pixels are 500 m: two rows, with two columns in each band."""
    headwater.bands(**slope).save(tmp_path / "bands")

    def measure(images, grid=None, **options):
        for name, codes in images.items():
            raster(tmp_path / "images" / name, np.array(codes, "uint8"), **{"size": 500, **(grid or {})})
        result = headwater.snow_cover(
            tmp_path / "images", **slope, bands=tmp_path / "bands" / "bands.csv", quiet=True, **options
        )
        table = result.tables["snow_cover"].fillna(-1).round(3)
        return {f"{date:%m-%d}": row.tolist() for date, row in table.iterrows()}

    return measure


def test_eight_day_classes_with_cloud_left_out(cover):
    images = {
        "MOD10A2.A2001033.h18v04.061.tif": [[25, 200, 200, 50], [37, 25, 100, 25]],
        "MOD10A2.061_Maximum_Snow_Extent_doy2001041_aid0001.tif": [[50, 11, 200, 200], [200, 200, 200, 200]],
        "MOD10A2.061_Eight_Day_Snow_Cover_doy2001041_aid0001.tif": [[7] * 4] * 2,
    }
    assert cover(images) == {"02-06": [0.25, 0.667], "02-14": [-1, 1]}
    assert cover(images, cloud_max=0.5)["02-14"] == [1, 1]


def test_daily_ndsi_where_200_is_no_snow_but_missing(cover):
    images = {"2001_02_02.tif": [[0, 39, 200, 100], [40, 237, 80, 10]]}
    assert cover(images, product="MOD10A1") == {"02-02": [0.25, 0.667]}
    assert cover(images, product="MOD10A1", ndsi_min=0.1) == {"02-02": [0.5, 1]}


def test_two_tiles_in_the_modis_projection_make_one_image(cover):
    to_sinusoidal = pyproj.Transformer.from_crs(EQUAL_AREA, SINUSOIDAL, always_xy=True).transform
    x, y = to_sinusoidal(X + 500, Y - 500)  # the centre of the lower band: any line through it halves that
    north = cover({"MOD10A2.A2001001.v04.tif": [[200] * 12] * 6}, {"crs": SINUSOIDAL, "corner": (x - 3000, y + 3000)})
    both = cover({"MOD10A2.A2001001.v05.tif": [[25] * 12] * 6}, {"crs": SINUSOIDAL, "corner": (x - 3000, y)})
    assert north == {"01-05": [-1, -1]}
    assert both["01-05"][0] == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize(
    ("name", "code", "grid", "message"),
    [
        ("MOD10A2.A2001033.tif", 73, {}, "73, which is no code of MOD10A2"),
        ("MOD10A2.tif", 25, {}, "no date"),
        ("2001-02-02.tif", 25, {}, "--product"),
        ("MOD10A1.A2001033.h18v04.005.tif", 25, {}, "collection 5"),
        ("MOD10A1.A2001033.tif", 25, {"nodata": 0}, "also an NDSI"),
        ("MOD10A1.A2001033.tif", 25, {"corner": (X + 90_000, Y)}, "covers the basin"),
    ],
)
def test_images_that_would_be_misread(cover, name, code, grid, message):
    with pytest.raises(headwater.InputError, match=message):
        cover({name: [[code] * 4] * 2}, grid)


def test_the_two_commands_feed_a_study(slope, tmp_path):
    maps = ["--dem", slope["dem"], "--outline", slope["outline"], "--quiet"]
    for day, code in ((1, 200), (9, 25)):
        raster(tmp_path / "images" / f"MYD10A2.A200100{day}.tif", np.full((2, 4), code, "uint8"), 500)
    assert command("bands", *maps, "--edges", "1000,1100,1200", "--out", tmp_path / "b") == 0
    flags = ["--bands", tmp_path / "b" / "bands.csv", "--out", tmp_path / "s"]
    assert command("snow-cover", tmp_path / "images", *maps, *flags) == 0
    study = synthetic(tmp_path, "srm", basin={"bands": "b/bands.csv"}, forcing={"snow_cover": "s/snow_cover.csv"})
    assert command("check", study, "--out", tmp_path / "c", "--quiet") == 0
    assert pd.read_csv(tmp_path / "c" / "inputs.csv")["cover"].tolist() == pytest.approx(np.linspace(1, 0, 9))


def sun_on_a_plane(latitude, degrees_toward_equator):
    """A plane that faces the equator or the pole lies as level ground does at another latitude."""
    days, hours = np.meshgrid(np.arange(0.5, 180), np.radians(np.arange(-179.5, 180)))
    declination = np.arcsin(np.sin(np.radians(23.44)) * np.sin(np.radians(days)))

    def height(phi):
        phi = np.radians(phi)
        return (np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(declination) * np.cos(hours)).clip(1e-9)

    beam = 0.75 ** (1 / height(latitude))
    return (beam * height(latitude - degrees_toward_equator)).sum() / (beam * height(latitude)).sum()


@pytest.mark.parametrize("latitude", [46, -46])
@pytest.mark.parametrize("toward_equator", [0, 30, -30])
def test_the_radiation_factor_of_a_plane(tmp_path, latitude, toward_equator):
    southward_m = 111.15 * np.arange(20.0)[:, None].repeat(20, axis=1)  # for each thousandth of a degree
    heights = 3000 - np.sign(latitude) * math.tan(math.radians(toward_equator)) * southward_m
    dem = raster(tmp_path / "dem.tif", heights, 0.001, "EPSG:4326", (10, latitude + 0.01))
    outline = box(tmp_path / "o.json", 10.002, latitude + 0.005, 10.015, latitude - 0.005, "EPSG:4326")
    factors = headwater.bands(dem, outline).tables["bands"]["radiation_factor"]
    np.testing.assert_allclose(factors, sun_on_a_plane(46, toward_equator), atol=0.005)


def test_debris_counts_where_it_lies_on_ice(slope, tmp_path):
    glaciers = box(tmp_path / "g.json", X + 500, Y, X + 2000, Y - 500)
    debris = box(tmp_path / "d.json", X, Y, X + 1200, Y - 200)
    result = headwater.bands(**slope, glaciers=glaciers, debris=debris)
    assert result.tables["bands"]["debris_area_km2"].tolist() == pytest.approx([0.1, 0.04], rel=1e-5)
    assert "42 % of the debris" in result.summary["warnings"][0]
    with pytest.raises(headwater.InputError, match="Debris lies on ice"):
        headwater.bands(**slope, debris=debris)


def polygons(path, *features):
    """Each is its kind, and its corners in metres east and south of the map's own."""
    shapes = [
        {
            "type": "Feature",
            "properties": {"line_type": kind},
            "geometry": {"type": "Polygon", "coordinates": [[(X + x, Y - y) for x, y in (*corners, corners[0])]]},
        }
        for kind, corners in features
    ]
    crs = {"type": "name", "properties": {"name": EQUAL_AREA}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": shapes}))
    return path


SQUARE, CORNER = [(0, 0), (1000, 0), (1000, 1000), (0, 1000)], [(100, 100), (600, 100), (600, 600), (100, 600)]
BESIDE = [(1500, 0), (1700, 0), (1700, 200), (1500, 200)]


@pytest.mark.parametrize(
    ("features", "expected"),
    [
        ([("glac_bound", SQUARE), ("intrnl_rock", CORNER), ("pro_lake", BESIDE)], 0.75),
        ([("", [SQUARE[n] for n in (0, 2, 1, 3)]), ("", BESIDE)], 0.54),  # a figure of eight, whose halves cancel
    ],
)
def test_rock_is_no_ice_and_an_invalid_ring_is_repaired(slope, tmp_path, features, expected):
    found = headwater.bands(**slope, glaciers=polygons(tmp_path / "g.geojson", *features)).summary["bands"]
    assert found["glacier_area_km2"] == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize("mark", [0, -99])
def test_a_tile_of_undeclared_no_data_is_a_hole_and_a_shore_is_none(slope, mark):
    heights = np.full((20, 30), 700, "int16")
    heights[:, :5] = mark
    with pytest.raises(headwater.InputError, match="no elevation for 25 % of the basin"):
        headwater.bands(raster(slope["dem"], heights), slope["outline"])
    heights[:, 5] = 10
    assert not headwater.bands(raster(slope["dem"], heights), slope["outline"]).summary["warnings"]


def test_a_glacier_at_several_dates_counts_once(slope, tmp_path):
    path = polygons(tmp_path / "g.geojson", ("glac_bound", SQUARE), ("glac_bound", CORNER))
    content = json.loads(path.read_text())
    for feature, year in zip(content["features"], (1850, 2015), strict=True):
        feature["properties"] |= {"glac_id": "G1", "src_date": f"{year}-09-01T00:00:00"}
    path.write_text(json.dumps(content))
    assert headwater.bands(**slope, glaciers=path).summary["bands"]["glacier_area_km2"] == pytest.approx(0.25)


def test_a_dem_in_feet_with_a_patch_far_from_all_its_heights(slope):
    heights = (5000 + np.arange(600.0)).reshape(20, 30)
    heights[2, 2:6] = 255
    with rasterio.open(raster(slope["dem"], heights), "r+") as file:
        file.units = ("ft",)
    found = headwater.bands(**slope).summary
    assert found["bands"]["mean_elevation_m"] == pytest.approx(0.3048 * (5000 + 4.5 * 30 + 9.5), abs=0.3)
    assert "2.00 % of the basin" in found["warnings"][0]


def test_a_days_images_merge_by_pixel(cover):
    images = {
        "MOD10A1.A2010050.tif": [[80, 250, 80, 250], [0, 250, 80, 250]],
        "MYD10A1.A2010050.tif": [[250, 80, 0, 250], [250, 80, 80, 250]],
    }
    assert cover(images) == {"02-19": [0.75, -1]}
    assert cover(images, cloud_max=0.5) == {"02-19": [0.75, 0.75]}


def test_modistsps_folders_and_viirs(cover, slope, tmp_path):
    (tmp_path / "images").mkdir()
    images = {
        "SC/MOD10_A1_SC_2010_050.tif": [[80, 0, 80, 80]] * 2,
        "SC_QA/MOD10_A1_SC_QA_2010_050.tif": [[1] * 4] * 2,
        "NDSI/MOD10_A1_NDSI_2010_050.tif": [[1] * 4] * 2,
    }
    with pytest.warns(headwater.HeadwaterWarning) as said:
        assert cover(images) == {"02-19": [0.5, 1]}
    assert all(any(part in str(each.message) for each in said) for part in ("not snow cover", "any cloud"))
    assert cover({"VNP10A1.A2010051.h18v04.002.tif": [[80, 253, 0, 0], [80, 0, 0, 0]]}) == {"02-20": [0.667, 0]}


@pytest.mark.parametrize(
    "form",
    ["MOD10A1_2010_02_19.{}.tif", "VNP10A1.002_{}_doy2010050_aid0001.tif", "2010_02_19.{}.tif", "{}/2010_02_19.tif"],
)
def test_a_products_other_layers_are_no_images(cover, tmp_path, form):
    (tmp_path / "images").mkdir()
    others = [
        "NDSI_Snow_Cover_Class",
        "NDSI_Snow_Cover_Basic_QA",
        "NDSI_Snow_Cover_Algorithm_Flags_QA",
        "NDSI",
        "Basic_QA",
        "Algorithm_bit_flags_QA",
        "Snow_Albedo_Daily_Tile",
        "Snow_Albedo_Daily_Tile_Class",
        "orbit_pnt",
        "granule_pnt",
        "Cloud_Persistence",
        "ndsi-snow-cover-class",
        "SolarZenith",
    ]
    images = {form.format(layer): [[0] * 4] * 2 for layer in others}
    images[form.format("NDSI_Snow_Cover_Class").replace("_19", "_20").replace("050", "051")] = [[0] * 4] * 2
    assert cover(images | {form.format("NDSI_Snow_Cover"): [[80] * 4] * 2}, product="MOD10A1") == {"02-19": [1, 1]}


def test_a_gap_filled_product_is_read_without_the_days_own_layer(cover):
    layers = {"CGF_NDSI_Snow_Cover": 80, "MOD10A1_NDSI_Snow_Cover": 0}
    images = {f"MOD10A1F.061_{layer}_doy2010050_aid0001.tif": [[code] * 4] * 2 for layer, code in layers.items()}
    assert cover(images | {"MYD10A1_Qaidam.A2010050.tif": [[0, 0, 250, 250]] * 2}) == {"02-19": [0.5, 1]}


def test_a_layer_that_only_its_description_names_is_refused(cover, tmp_path):
    with rasterio.open(raster(tmp_path / "images" / "MOD10A1.A2010050.tif", np.zeros((2, 4), "uint8")), "r+") as file:
        file.descriptions = ("NDSI_Snow_Cover_Class",)
    with pytest.raises(headwater.InputError, match="holds the layer NDSI_Snow_Cover_Class"):
        cover({})


def test_without_pyhdf_an_hdf4_file_is_refused_with_a_remedy(cover, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyhdf.SD", None)
    (tmp_path / "images").mkdir()
    (tmp_path / "images" / "MOD10A1.A2001003.hdf").write_bytes(b"\x0e\x03\x13\x01")
    with pytest.raises(headwater.InputError, match=r"needs the package pyhdf.*GeoTIFF"):
        cover({})


def test_nsidcs_own_files(cover, tmp_path):
    pytest.importorskip("pyhdf")
    from pyhdf.SD import SD, SDC

    x, y = pyproj.Transformer.from_crs(EQUAL_AREA, SINUSOIDAL, always_xy=True).transform(X + 500, Y - 500)
    structure = f"UpperLeftPointMtrs=({x - 3000},{y + 3000})\nLowerRightMtrs=({x + 3000},{y - 3000})\nGCTP_SNSOID"
    codes = np.repeat([[90], [0]], 6, axis=0).repeat(12, axis=1).astype("uint8")  # snow on the northern half
    (folder := tmp_path / "images").mkdir()
    file = SD(str(folder / "MOD10A1.A2001001.h18v04.061.2020037215022.hdf"), SDC.WRITE | SDC.CREATE)
    for name, values in (("NDSI_Snow_Cover_Basic_QA", 0 * codes), ("NDSI_Snow_Cover", codes)):
        file.create(name, SDC.UINT8, codes.shape)[:] = values
    setattr(file, "StructMetadata.0", structure)
    file.end()
    with netCDF4.Dataset(folder / "VNP10A1.A2001002.h18v04.002.h5", "w") as file:
        fields = file.createGroup("HDFEOS/GRIDS/VIIRS_Grid_IMG_2D/Data Fields")
        fields.createDimension("n", 12)
        fields.createVariable("NDSI_Snow_Cover", "u1", ("n", "n"))[:] = codes
        file.createGroup("HDFEOS INFORMATION").createVariable("StructMetadata.0", str)[...] = np.array(
            structure, object
        )
    assert [row[0] for row in cover({}).values()] == pytest.approx([0.5, 0.5], abs=0.005)
    (folder / "MOD10A1.A2001003.hdf").write_text("<html>Sign in</html>")
    with pytest.raises(headwater.InputError, match="Download it again"):
        cover({})


def test_an_outline_from_a_gauge(tmp_path):
    # A valley of 29 by 21 cells above the gauge. Its sides drain diagonally, so two corners of 55 cells pass it by.
    rows, columns = np.indices((50, 41))
    heights = 2000.0 - 5 * abs(rows - 4.7) + 40 * (10.3 - abs(abs(columns - 20) - 10.3)) * (rows > 4)
    heights[:5] -= 900
    dem = raster(tmp_path / "dem.tif", heights)
    longitude, latitude = pyproj.Transformer.from_crs(EQUAL_AREA, 4326, always_xy=True).transform(X + 2170, Y - 3450)
    flags = ["--dem", dem, "--latitude", latitude, "--longitude", longitude, "--out", tmp_path / "o", "--quiet"]
    assert command("outline", *flags) == 0
    found = headwater.open_result(tmp_path / "o").summary["outline"]
    assert (found["area_km2"], found["moved_m"]) == pytest.approx(((29 * 21 - 2 * 55) / 100, 120), rel=0.01)
    assert headwater.bands(dem, tmp_path / "o" / "basin.geojson").summary["bands"]["area_km2"] == pytest.approx(
        found["area_km2"], rel=1e-3
    )
    cut = headwater.outline(raster(dem, heights[15:], corner=(X, Y - 1500)), latitude=latitude, longitude=longitude)
    assert "along the edge" in cut.summary["warnings"][-1]
    with pytest.raises(headwater.InputError, match="lies outside"):
        headwater.outline(dem, latitude=longitude, longitude=latitude)
    gletsch = headwater.outline(data_folder() / "gletsch" / "original" / "dem.tif", latitude=46.5623, longitude=8.3621)
    assert gletsch.summary["outline"]["area_km2"] == pytest.approx(39.41, rel=0.03)
