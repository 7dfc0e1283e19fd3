"""How work is shared out, and how a flow takes over a job."""

from hypothesis import given
from hypothesis import strategies as st

from sunledger.flows.runtime.runner import split
from sunledger.tasks.run.opening import open_early, open_job


@given(st.integers(0, 2000), st.integers(1, 50), st.integers(1, 64))
def test_batches_hold_every_item_in_order_and_never_grow(count, least, shares):
    batches = split(range(count), least, shares)
    sizes = [len(batch) for batch in batches]
    assert [item for batch in batches for item in batch] == list(range(count))
    assert sizes == sorted(sizes, reverse=True)
    assert all(size >= least for size in sizes[:-1])


def test_a_job_opened_early_is_taken_over_once_and_closed_by_the_flow(site):
    with open_early(site.place, False, False) as early:
        with open_job(site.place) as job:
            assert job is early and job.scratch.is_dir()
        assert not early.scratch.exists()
        with open_job(site.place) as later:
            assert later is not early
