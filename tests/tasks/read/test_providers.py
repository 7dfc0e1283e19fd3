"""What providers' own descriptions say of their files. The figures are made up."""

import numpy as np
import pytest
from conftest import NAIROBI

from sunledger.models.config import Source, Station
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import parse

CLIMSOFT = "StationId,Station_Name,Lat,Lon,Elev,Year,Month,Day,{}\n1,A,-1.3,36.8,1798,2015,1,2,{}\n"


def read(text, **source):
    return parse("a/file", text.encode(), Source(**source), [Station(id="a", latitude=-1.3, longitude=36.8)])


def values(parsed):
    return {s.variable: (s.unit, s.value[~np.isnan(s.value)].tolist()) for s in parsed.series}


@pytest.mark.parametrize("element", ["INSOL", "RADDWN", "AWSRADMN"])
def test_climsofts_daily_radiation(element):
    assert values(read(CLIMSOFT.format(element, 24.5))) == {"ghi": ("MJ/m2", [24.5])}
    assert values(read(CLIMSOFT.format(f"RADGLS,{element},DifRad,SUNHRS,TMPMAX", "2.1,24.5,6,10.5,27"))) == {
        "ghi": ("MJ/m2", [24.5]),
        "dhi": ("MJ/m2", [6]),
        "sunshine": ("h", [10.5]),
        "tmax": ("degC", [27]),
    }


def test_a_second_daily_element_is_named():
    (problem,) = read(CLIMSOFT.format("INSOL,RADDWN,TMPMAX", ",24.5,27")).problems
    assert '"RADDWN" is not read' in problem.message
    assert values(read(CLIMSOFT.format("INSOL,RADDWN", ",24.5"), columns={"ghi": "RADDWN"})) == {
        "ghi": ("MJ/m2", [24.5])
    }


def test_climsofts_hourly_radiation():
    parsed = read("Year,Month,Day,Hour,RADGLS,SUN\n" + "".join(f"2015,1,2,{h},2.5,54\n" for h in (11, 12, 13)))
    assert values(parsed) == {"ghi": ("MJ/m2", [2.5] * 3), "sunshine": ("min", [54] * 3)}
    assert all(series.sub_daily for series in parsed.series)


def test_insol_elsewhere_is_not_taken_for_radiation():
    with pytest.raises(RefusedError):
        read("date,INSOL\n2015-01-02,8.5\n")


def test_cimis_flags_that_are_no_observation():
    rows = (f"6,6/{n}/1990,{151 + n},{500 + n},{flag}\n" for n, flag in enumerate(["H", "N/A", "N/C", "Y", ""], 1))
    assert values(read("Stn Id,Date,Jul,Sol Rad (Ly/day),qc\n" + "".join(rows))) == {"ghi": ("langley", [504, 505])}


def test_dwds_ten_minutes_before_2000_are_in_mez():
    stamps = ("199906131200", "199906131210", "200006131200", "200006131210")
    parsed = read("STATIONS_ID;MESS_DATUM;QN;GS_10;eor\n" + "".join(f"44;{stamp};3;50;eor\n" for stamp in stamps))
    utc = [str(time - np.timedelta64(int(s.utc_offset), "h"))[:16] for s in parsed.series for time in s.time]
    assert utc == ["1999-06-13T11:00", "1999-06-13T11:10", "2000-06-13T12:00", "2000-06-13T12:10"]


def test_cabos_source_codes_under_the_stations_own_number():
    found = values(
        read(
            "* Station name: Farm\n 5.67 51.97 7. -0.18 -0.55\n"
            " 1 1989 42 4000. 1.5 9.5 0.700 2.0 0.0\n"
            " 1 1989 43    1. 1.0 1.0 3.000 1.0 3.0\n"
            " 1 1989 43 2000. 2.5 8.5 0.800 4.0 0.5\n"
            " 1 1989 44    3. 1.0 1.0 1.000 1.0 1.0\n"
            " 1 1989 44 5000. 0.5 7.5 0.500 4.0 8.5\n"
        )
    )
    assert (found["ghi"][1], found["tmax"][1], found["precip"][1]) == ([4000, 2000], [9.5, 8.5, 7.5], [0, 8.5])


def dssat(sunshine):
    rows = (f"01{day:03}  {15 + day % 7:4.1f}  {value:4.1f}\n" for day, value in enumerate(sunshine, 1))
    return "*WEATHER DATA : Farm\n@DATE  SRAD  SUNH\n" + "".join(rows)


def test_dssats_sunshine_is_a_share_of_the_days_length(site):
    site.configure([NAIROBI | {"latitude": 0}]).put("a/x.WTH", dssat([75, 10, 50])).run()
    assert site.column("SELECT sunshine_h FROM daily ORDER BY date") == pytest.approx([9, 1.2, 6])


def test_dssats_sunshine_in_hours():
    assert values(read(dssat([9.5, 2, 6] * 30)))["sunshine"] == ("h", [9.5, 2, 6] * 30)
    few = read(dssat([9.5, 2, 6]))
    assert "sunshine" not in values(few)
    assert "hours or" in few.problems[0].message
    for unit in ("h", "% of day length"):
        assert values(read(dssat([9.5, 2, 6]), columns={"sunshine": {"unit": unit}}))["sunshine"] == (unit, [9.5, 2, 6])
