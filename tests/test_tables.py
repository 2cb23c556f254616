"""Files as people save them give the same numbers as a tidy one."""

import numpy as np
import pytest

import headwater
from bmi_glacier import BmiGlacier
from bmi_srm import BmiSrm

from studies import COVER, PRECIP, TEMPERATURE, edit, started, synthetic, value

TIDY = "date,tmean_c,precip_mm\n2001-01-12,-1.5,0\n2001-01-13,2.25,1234.5\n2001-01-14,0,3\n"
EXPECTED = [[-1.5, 0], [2.25, 1234.5], [0, 3]]


def read(tmp_path, content, **settings):
    study = synthetic(tmp_path, "srm", 1, forcing={"weather": {"file": "weather.csv", **settings}})
    (tmp_path / "weather.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    model, rows = started(BmiSrm, study), []
    while model.get_current_time() < model.get_end_time():
        rows.append([value(model, TEMPERATURE), value(model, PRECIP)])
        model.update()
    return np.array(rows)


FORMS = {
    "tidy": TIDY,
    "byte-order mark": TIDY.encode("utf-8-sig"),
    "utf-16": TIDY.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": TIDY.encode("utf-16-le"),
    "code page in a title": f"Température à Embrun\n\n{TIDY}".encode("cp1252"),
    "windows line ends": TIDY.replace("\n", "\r\n"),
    "old mac line ends": TIDY.replace("\n", "\r"),
    "semicolons and decimal commas": TIDY.replace(",", ";").replace(".", ","),
    "spaces": TIDY.replace(",", "   "),
    "padding": TIDY.replace(",", " , "),
    "quotes": '"' + TIDY.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "thousands": TIDY.replace("1234.5", '"1,234.5"'),
    "comments": "# station 7, date of export unknown\n" + TIDY + "# end\n",
    "empty rows and columns": TIDY.replace("\n", ",,\n,,,,\n"),
    "upper case": TIDY.upper(),
    "out of order": "precip_mm,date,tmean_c\n3,2001-01-14,0\n0,2001-01-12,−1.5\n1234.5,2001-01-13,2.25",
    "times of day": TIDY.replace("12,", "12 00:00:00,").replace("13,", "13T12:00Z,"),
    "day first": "date,tmean_c,precip_mm\n12.01.2001,-1.5,0\n13.01.2001,2.25,1234.5\n14.01.2001,0,3",
    "month first": "date,tmean_c,precip_mm\n1/12/2001,-1.5,0\n1/13/2001,2.25,1234.5\n1/14/2001,0,3",
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms(tmp_path, form):
    assert read(tmp_path, FORMS[form]).tolist() == EXPECTED


def test_columns_and_units_can_be_named(tmp_path):
    content = "when,T2,RRR\n010112,271.65,0\n010113,275.4,1.2345\n010114,273.15,0.003"
    settings = {"columns": {"date": "when", "tmean": "T2", "precip": "RRR"}, "units": {"tmean": "K", "precip": "m"}}
    np.testing.assert_allclose(read(tmp_path, content, date_format="%y%m%d", **settings), EXPECTED, atol=1e-12)


def test_a_code_page_can_be_named(tmp_path):
    content = TIDY.replace("tmean_c", "气温").encode("gbk")
    assert read(tmp_path, content, encoding="gbk", columns={"tmean": "气温"}).tolist() == EXPECTED


def test_ambiguous_dates_are_refused_until_a_format_is_given(tmp_path):
    content = "date,tmean_c,precip_mm\n01/02/2001,1,0\n02/02/2001,2,0"
    with pytest.raises(headwater.InputError, match=r"day or the month first.*date_format"):
        read(tmp_path, content)
    assert read(tmp_path, content, date_format="%d/%m/%Y").tolist() == [[1, 0], [2, 0]]


def test_an_ambiguous_comma_is_refused_until_the_mark_is_given(tmp_path):
    content = "date;tmean_c;precip_mm\n2001-01-01;1;1,234\n2001-01-02;2;0"
    with pytest.raises(headwater.InputError, match="decimals or thousands"):
        read(tmp_path, content)
    assert read(tmp_path, content, decimal="comma")[0, 1] == 1.234
    assert read(tmp_path, content, decimal="point")[0, 1] == 1234


def test_missing_observations_in_their_usual_forms(tmp_path):
    study = synthetic(
        tmp_path, "srm", end="2001-01-08", observed={"discharge": {"file": "q.csv", "missing": ["gap", 9999]}}
    )
    cells = ["1.5", "", "NA", "-999", "-9999.0", "gap", "9999.00", "0"]
    (tmp_path / "q.csv").write_text(
        "date,discharge_m3s\n" + "".join(f"2001-01-0{n},{cell}\n" for n, cell in enumerate(cells, 1))
    )
    np.testing.assert_array_equal(headwater.run(headwater.load(study)).series["observed_m3s"], [1.5, *[np.nan] * 6, 0])


def test_the_study_file_as_people_type_it(tmp_path):
    study = edit(synthetic(tmp_path, "srm", 1), basin={"bands": ".\\bands.csv"})
    extra = "name: no\nseed: 010\nstart: 2001-3-1\nglue: {samples: 1e5}\nsrm: {t_crit: {06-01: 1, 09-01: .5}}\n"
    study.write_bytes((study.read_text() + extra).replace("\n", "\r\n").encode("utf-8-sig"))
    resolved = headwater.run(headwater.load(study)).summary["study"]
    assert [resolved[key] for key in ("name", "seed", "start")] == ["no", 10, "2001-03-01"]
    assert (resolved["glue"]["samples"], resolved["srm"]["t_crit"]) == (100_000, {"06-01": 1, "09-01": 0.5})


def test_a_band_whose_name_starts_with_a_hash_is_no_comment(tmp_path):
    study = synthetic(tmp_path, "glacier", 1)
    (tmp_path / "bands.csv").write_text("zone,elevation_m,area_km2\n#1,1000,5\n# old,1500,100\n#N/A,2000,7\n")
    with pytest.warns(headwater.HeadwaterWarning, match=r"lines \[3\] start with #"):
        assert value(started(BmiGlacier, study), "basin__area") == 12


def test_snow_cover_may_have_remarks_and_another_form_of_accents(tmp_path):
    bands = [{"zone": "ne\u0301ve\u0301", "elevation_m": 3000, "area_km2": "7"}]
    study = synthetic(tmp_path, "srm", 1, basin={"bands": bands})
    (tmp_path / "cover.csv").write_text("date,remarks,Névé\n2001-01-01,hazy,0.7\n2001-01-02,,1\n", encoding="utf-8")
    assert value(started(BmiSrm, study), COVER) == 0.7
