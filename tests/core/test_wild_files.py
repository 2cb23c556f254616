"""Other people's files, read in place. Expected values are the data's own notes, or pandas told exactly what to do."""

import numpy as np
import pandas as pd
import pytest

from headwater._readers.observations.mass_balance import read_mass_balance
from headwater_core.base.clock import Clock
from headwater_core.config.section import Section
from headwater_core.config.yaml_file import Document
from headwater_core.inputs.bands import read_bands
from headwater_core.inputs.discharge import discharge_column, read_gauge
from headwater_core.inputs.snow_cover import read_snow_cover
from headwater_core.inputs.weather_files import read_weather
from headwater_core.readers.columns import DATE, Column
from headwater_core.readers.date_column import read_stamps
from headwater_core.readers.opening import open_table
from headwater_core.readers.source import read_source, read_sources

from support.studies import data_folder


@pytest.fixture
def entry():
    document = Document(data_folder() / "study.yaml")
    yield lambda file, key="file", **settings: Section(document, {key: {"file": file, **settings}})
    assert document.diagnostics.problems == []


def as_series(record):
    return pd.Series(record.values, record.starts.astype("M8[D]"))


def weather(section):
    read = read_weather(read_sources(section, "file"), "day")
    read.require(tuple(read.variables), Clock(read.span[0], read.span[0], "day"))
    return pd.DataFrame({column.header: as_series(each.records[0]) for column, each in read.variables.items()})


def discharge(section, area=1.0):
    read = read_gauge(read_sources(section, "file"), "day", discharge_column(area))
    read.report_faults(None)
    return as_series(read.record)


def test_usgs(entry):
    flow = discharge(entry("wild/usgs_rdb_del_norte_2005.dat"))
    assert (len(flow), round(flow.mean(), 2)) == (365, 31.05)


def test_coop(entry):
    section = entry("wild/coop_del_norte_trace_missing.dat", units={"tmin": "F", "tmax": "F", "precip": "in"})
    table = weather(section)
    assert len(table) == 8340
    assert table.loc["2000-01-02"].tolist() == pytest.approx([-130 / 9, 30 / 9, 0])
    assert table.loc["2005-01-12", "precip_mm"] == pytest.approx(0.07 * 25.4)
    assert np.isnan(table.loc["2000-02-03", "tmin_c"])


def test_camels(entry):
    table = weather(entry("wild/camels_us_01031500_forcing.txt"))
    assert (len(table), table.loc["1980-01-02"].tolist()) == (731, [-11.16, -1.56, 0])


def test_one_file_of_weather_flow_and_snow(entry):
    name = "wild/fagge_semicolon_ndsi.csv"
    raw = pd.read_csv(data_folder() / name, sep=";")
    assert weather(entry(name)).to_numpy() == pytest.approx(raw[["Tmean", "Tmin", "Tmax", "P", "ET0"]].to_numpy())
    assert discharge(entry(name), 172.8).tolist() == pytest.approx((2 * raw["Qmm"].dropna()).tolist())
    section = entry(name, units={"snow_cover": "percent"})
    bands = read_bands(Section(section.document, {"bands": [{"elevation_m": n, "area_km2": 1} for n in range(5)]}))
    assert read_snow_cover(read_sources(section, "file"), bands).values[4] == pytest.approx(raw["NDSI5"].dropna() / 100)


def test_earth_engine(entry):
    ndvi = Column("NDVI", "ndvi")
    table = open_table(read_source(entry("wild/earth_engine_chart_export.csv"), "file"), (DATE, ndvi))
    assert (str(read_stamps(table).days[0]), table.numbers(ndvi)[0]) == ("2000-02-18", 1807.279)


def test_a_sheet_for_each_year(entry):
    name = "wild/sapphire_12256_Rosegbach.xlsx"
    raw = pd.concat(pd.read_excel(data_folder() / name, sheet_name=None, index_col=0).values())
    assert discharge(entry(name)).dropna().to_dict() == raw.iloc[:, 0].dropna().to_dict()


def test_gletschs_originals_equal_the_tidy_files(entry):
    tidy = weather(entry("gletsch/forcing.csv"))
    pd.testing.assert_frame_equal(weather(entry("gletsch/original/meteo.csv")), tidy)
    assert discharge(entry("gletsch/original/discharge.csv"), 39.41).equals(discharge(entry("gletsch/discharge.csv")))
    bands = read_bands(entry("gletsch/original/hydro_units_elevation.csv", "bands"))
    assert (bands.elevation[0], bands.area[0], round(bands.total_area, 1)) == (1775, 0.71875, 39.4)
    balance = read_mass_balance(entry("gletsch/original/glaciers/massbalance_fixdate.csv", "mass_balance"), None)
    tidy = pd.read_csv(data_folder() / "gletsch" / "mass_balance.csv", index_col="year")
    assert balance.by_year == tidy["annual_mm_we"].to_dict()
