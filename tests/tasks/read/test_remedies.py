"""Each remedy that a reader offers mends the file, once pasted into sunledger.yaml with its blanks filled."""

import pytest
from conftest import NAIROBI
from samples import values

from sunledger.models.errors import RefusedError
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.read import parse
from sunledger.tasks.read.route import Directory, route

PATH = "a/déjà [1], 'x'.csv"
DAYS = ",".join(map(str, range(1, 32)))
HOURS = "".join(f"2001-01-01,{hour},{hour}\n" for hour in (10, 11, 12))
ODD = "Rg [W/m2], #1: roof"
JAN_1 = {"2001-01-01": 20}
CASES = {  # the file, words of the message, what fills its blanks in turn, and what is then read
    "unit": ("date,radiation\n2001-01-01,20\n", "state its unit", {"UNIT": "MJ/m2"}, JAN_1),
    "two columns": (
        "date,GHI (MJ/m2),Solar [kWh/m2]\n2001-01-01,5,20\n",
        "each be",
        {"THE RIGHT ONE": "Solar [kWh/m2]"},
        JAN_1,
    ),
    "same heading": ("date,ghi_mj,ghi_mj\n2001-01-01,5,20\n", "positions 2, 3", {"NUMBER": "3"}, JAN_1),
    "unknown headings": (
        f"Saa;{ODD}\n2001-01-01;20\n",
        "no date and",
        {"date: 'COLUMN": "date: 'Saa", "COLUMN": ODD, "UNIT": "W/m2"},
        JAN_1,
    ),
    "no header": ("2001-01-01,5,20\n", "no header", {"NUMBER}": "1}", "NUMBER": "3", "UNIT": "MJ/m2"}, JAN_1),
    "unread": ("date,tmax_c,g_rad\n2001-01-01,25,20\n", "no radiation", {"COLUMN": "g_rad", "UNIT": "MJ/m2"}, JAN_1),
    "beside distillate": ("date,distillate_ml,Pyrano 2\n2001-01-01,9,20\n", "looks like ghi", {"UNIT": "MJ/m2"}, JAN_1),
    "order": ("date,ghi_mj\n01/02/2001,20\n", "could be", {"DMY, MDY OR YMD": "MDY"}, {"2001-01-02": 20}),
    "swapped": (
        "date,ghi_mj\n2001-01-02,1\n2001-03-02,3\n2001-04-02,4\n13/02/2001,13\n",
        "swapped",
        {"DMY, MDY OR YMD": "dmy"},
        {f"2001-02-{day:02}": day for day in (1, 3, 4, 13)},
    ),
    "format": ("date,ghi_mj\n01_01_2001,20\n", "known form", {"FORMAT": "%d_%m_%Y"}, JAN_1),
    "day of year": ("year,day,ghi_mj\n2001,1,20\n", "not its month", {}, JAN_1),
    "unix days": ("date,ghi_mj\n978296400,20\n", "since 1970", {"HOURS": "3"}, JAN_1),
    "time": (
        f"date,Saa,GHI (W/m2)\n{HOURS}",
        "several rows",
        {"COLUMN": "Saa"},
        {f"2001-01-01T{h}:00:00": h for h in (10, 11, 12)},
    ),
    "noon": ("date,GHI (W/m2)\n2001-01-01 12:00,20\n2001-01-02 12:00,\n", "one sample", {}, JAN_1),
    "variable": ("Year: 2001\nDay,JAN,FEB\n1,20,\n", "which variable", {"VARIABLE": "counts"}, ("counts", JAN_1)),
    "element": (
        f"Code,Year,Month,{DAYS}\n2,2001,1,20{',' * 30}\n7,2001,1{',2' * 31}\n",
        "element",
        {"VARIABLE": "ghi", "UNIT": "MJ/m2"},
        JAN_1,
    ),
    "companion": ("date,ghi_mj,Tmax_hut\n2001-01-01,9,20\n", "looks like tmax", {"UNIT": "degC"}, ("tmax", JAN_1)),
    "assumed unit": ("date,ghi_mj,rain\n2001-01-01,9,20\n", "taken as mm", {}, ("precip", JAN_1)),
    "stations": ("Town,date,ghi_mj\na,2001-01-01,20\nb,2001-01-02,\n", "name stations", {}, JAN_1),
    "other label": ("station,date,ghi_mj\nzz,2001-01-01,20\n", "lies in the folder", {}, JAN_1),
}


def attempt(site, content):
    """What is read under the workspace's configuration, and all that is said."""
    config = load_config(site.place)
    source = config.source_for(PATH)
    try:
        parsed = parse(PATH, content.encode(), source, config.stations)
        route(parsed, PATH, None, source, Directory(config.stations))
    except RefusedError as refusal:
        return None, [str(refusal)]
    return parsed, [problem.message for problem in parsed.problems if problem.severity != "info"]


@pytest.mark.parametrize("others", [{}, {"sources": [{"files": "b", "priority": 1}]}], ids=["first", "second"])
@pytest.mark.parametrize("name", CASES)
def test_a_pasted_remedy_works(site, name, others):
    content, words, blanks, expected = CASES[name]
    site.configure([NAIROBI], **others)
    (message,) = (message for message in attempt(site, content)[1] if words in message)
    remedy = message[message.index("sources:\n") :]
    for blank, word in blanks.items():
        remedy = remedy.replace(blank, word, 1)
    with site.place.config_file.open("a", encoding="utf-8") as file:
        file.write(remedy + "\n")

    parsed, messages = attempt(site, content)
    variable, days = expected if isinstance(expected, tuple) else ("ghi", expected)
    assert [message for message in messages if "sources:" in message] == []
    assert values(parsed, variable) == days
    assert load_config(site.place).source_for("b/x.csv").priority == len(others)
