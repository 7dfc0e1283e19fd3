"""A table reads back equal in any form, and damaged bytes never give a traceback."""

import datetime
import gzip

import numpy as np
import pytest
from forms import CHOICES, STAMPS, VARIABLES, Table, write, write_samples
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_files import SAMPLES
from samples import read, values

from sunledger.models.errors import RefusedError

PLAIN = Table(
    datetime.date(2001, 2, 10),
    [[None if n == 3 else 15.25 + n / 2, 14187 + n, -2.5 + n, None if n == 7 else n / 2] for n in range(25)],
)


def tenths(low, high):
    return st.integers(low, high).map(lambda n: n / 10)


rows = st.tuples(
    *(st.none() | value for value in (tenths(0, 400), st.integers(0, 35000), tenths(-400, 500), tenths(0, 900)))
)
tables = st.builds(
    Table,
    st.dates(datetime.date(1951, 1, 1), datetime.date(2024, 1, 1)),
    st.lists(rows, min_size=14, max_size=30).map(lambda drawn: [*PLAIN.rows[:3], *drawn]),
)
forms = st.fixed_dictionaries({name: st.sampled_from(options) for name, options in CHOICES.items()})


def assert_reads_back(table, form):
    parsed = read(write(table, **form))
    assert {variable: values(parsed, variable) for variable in VARIABLES} == {v: table.expected(v) for v in VARIABLES}
    assert parsed.problems == []


@pytest.mark.parametrize(
    ("name", "option"), [(name, option) for name, options in CHOICES.items() for option in options[1:]]
)
def test_each_form(name, option):
    assert_reads_back(PLAIN, {"headings": "plain", name: option})


@settings(max_examples=200)
@given(tables, forms)
def test_any_table_in_any_form(table, form):
    assert_reads_back(table, form)


def assert_samples_read_back(start, minutes, watts, **form):
    samples = {start + datetime.timedelta(minutes=minutes * n): value for n, value in enumerate(watts)}
    parsed = read(write_samples(samples, **form))
    (series,) = parsed.series
    ahead = 2 if series.utc_offset is None else series.utc_offset
    local = series.time + np.timedelta64(round(3600 * (2 - ahead)), "s")
    assert dict(zip(local.tolist(), series.value.tolist(), strict=True)) == samples
    assert parsed.problems == []


@pytest.mark.parametrize("container", ["text", "xlsx"])
@pytest.mark.parametrize("stamps", STAMPS)
def test_each_form_of_stamp(stamps, container):
    assert_samples_read_back(datetime.datetime(2019, 2, 28, 12), 30, range(60), stamps=stamps, container=container)


@settings(max_examples=80)
@given(
    st.dates(datetime.date(1990, 1, 1), datetime.date(2024, 1, 1)),
    st.sampled_from([10, 15, 20, 30, 60, 180]),
    st.lists(tenths(0, 12000), min_size=5, max_size=20),
    st.sampled_from(list(STAMPS)),
    st.sampled_from(["text", "text", "xlsx", "xls"]),
    st.sampled_from(",;\t"),
)
def test_any_samples_in_any_form(day, minutes, watts, stamps, container, delimiter):
    start, enough = datetime.datetime.combine(day, datetime.time(18)), (watts * 12)[:60]
    assert_samples_read_back(start, minutes, enough, stamps=stamps, container=container, delimiter=delimiter)


@settings(max_examples=300)
@given(
    forms.map(lambda form: write(PLAIN, **form)) | st.sampled_from(sorted(SAMPLES.values())),
    st.randoms(use_true_random=True),
)
def test_damaged_bytes_are_read_or_refused_by_name(data, random):
    damaged = bytearray(data[: random.randrange(len(data))] if random.random() < 0.5 else data)
    for _ in range(random.randrange(6) if damaged else 0):
        damaged[random.randrange(len(damaged))] = random.randrange(256)
    try:
        parsed = read(bytes(damaged))
    except RefusedError as refusal:
        assert str(refusal)
    else:
        assert parsed.series or parsed.references or parsed.problems


@pytest.mark.parametrize("container", ["gzip", "xlsx", "xls", "ods"])
def test_a_truncated_container_is_refused(container):
    data = write(PLAIN, container=container)
    with pytest.raises(RefusedError, match="damaged"):
        read(data[: len(data) // 2])


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    "save", [gzip.compress, lambda data: data.replace(b"\n", b"\r\n"), lambda data: data.decode().encode("utf-16")]
)
def test_reference_files_in_other_forms(name, save):
    (plain,), (other,) = (read(data).references for data in (SAMPLES[name], save(SAMPLES[name])))
    assert str(other) == str(plain)
