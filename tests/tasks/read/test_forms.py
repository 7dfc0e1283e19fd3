"""A table reads back equal in any form, and damaged bytes never give a traceback."""

import datetime
import gzip

import pytest
from forms import CHOICES, VARIABLES, Table, write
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
    st.dates(datetime.date(1951, 1, 1), datetime.date(2040, 1, 1)),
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
