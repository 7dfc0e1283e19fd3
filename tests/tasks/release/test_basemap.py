"""The map's frame and outlines. Places and their coordinates are common knowledge."""

import json

import numpy as np
import pytest

from sunledger.tasks.release.report import basemap


def around(*places):
    return basemap.around(*np.array(places, float).T)


def on_land(drawn, x, y):
    """By counting the outlines that a ray to the east crosses."""
    crossings = 0
    for ring in drawn["land"]:
        start, end = np.array(ring), np.roll(ring, 1, axis=1)
        spans = (start[1] > y) != (end[1] > y)
        (x0, y0), (x1, y1) = start[:, spans], end[:, spans]
        crossings += (x0 + (y - y0) * (x1 - x0) / (y1 - y0) > x).sum()
    return crossings % 2 == 1


def test_a_small_country_has_its_islands_and_little_else():
    drawn = around((5.18, 52.10), (6.58, 53.12), (5.76, 50.91), (3.60, 51.44))
    texel, wadden_sea, north_sea, cologne = (4.80, 53.08), (5.15, 53.15), (3.5, 52.5), (6.96, 50.94)
    assert [on_land(drawn, *place) for place in (texel, wadden_sea, north_sea, cologne)] == [True, False, False, True]
    assert len(json.dumps(drawn)) < 40_000


def test_a_network_across_the_date_line_stays_together():
    drawn = around((177.44, -17.76), (-178.80, -18.23), (-175.20, -21.14))
    assert drawn["longitudes"] == [177.44, 181.2, 184.8]
    assert np.ptp(drawn["frame"][0]) < 15
    viti_levu, tongatapu, koro_sea = (178.0, -17.8), (184.8, -21.18), (180.0, -18.0)
    assert [on_land(drawn, *place) for place in (viti_levu, tongatapu, koro_sea)] == [True, True, False]


@pytest.mark.parametrize(("x", "y", "land"), [(36.8, -1.3, True), (0, -89.9, True), (-140, 0, False), (180, 67, True)])
def test_a_single_station_is_inside_its_frame(x, y, land):
    drawn = around((x, y))
    (west, east), (south, north) = drawn["frame"]
    assert west < x < east and -90 <= south < y < north <= 90
    assert on_land(drawn, x + 0.1, y) == land


def test_land_that_is_cut_reaches_the_corners():
    drawn = around((-79.9, 36.1), (50.6, 26.2), (36.8, -1.3))
    (_, east), (_, north) = drawn["frame"]
    assert on_land(drawn, east - 0.1, north - 0.1)  # Siberia


def test_the_whole_globe_is_drawn_coarsely():
    drawn = around(*[(x, y) for x in range(-170, 180, 40) for y in (-80, 80)])
    assert np.ptp(drawn["frame"][0]) == 360
    assert on_land(drawn, 10, 22) and not on_land(drawn, -30, 30)
    assert len(json.dumps(drawn)) < 1_000_000


def test_groups_that_lie_apart_have_maps_of_their_own():
    alps, brazil = [(8 + n / 2, 46.5) for n in range(6)], [(-45 + n / 2, -22) for n in range(5)]
    regions = around(*brazil, (36.8, -1.3), *alps)["regions"]
    assert [region["members"] for region in regions] == [[6, 7, 8, 9, 10, 11], [0, 1, 2, 3, 4]]
    assert np.ptp(regions[0]["frame"][0]) < 10
    assert around(*alps)["regions"] == around(*[(8, 46)] * 6)["regions"] == []
