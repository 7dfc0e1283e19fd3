"""Scripts test the bits and codes of an exported NetCDF file by number, so new ones come after the released ones."""

from sunledger.models.data.flags import FLAGS
from sunledger.tasks.release.export.cf_variables import variables

RELEASED_FLAGS = (
    "below_zero above_h0 conflict tmax_conflict tmin_conflict sunshine_conflict precip_conflict dhi_conflict "
    "tmax_limits tmin_limits sunshine_limits precip_limits tmax_below_tmin manual_accept manual_reject manual_set "
    "manual_scale manual_shift box_mild box_extreme near_zero stuck wrong_unit copied date_early date_late "
    "unrelated decimal_slip piled_up above_clear_sky too_clear disagrees whole_record break tmax_stuck tmin_stuck "
    "sunshine_stuck precip_stuck tmax_outlier tmin_outlier temperature_range sunshine_zeros dhi_limits "
).split()
ATTRIBUTES = {each.name: each.attributes for each in variables(False, [], list(FLAGS))}


def test_released_flags_keep_their_bits():
    flags = ATTRIBUTES["qc_flags"]
    masks = dict(zip(flags["flag_meanings"].split(), flags["flag_masks"].tolist(), strict=True))
    assert [masks[name] for name in RELEASED_FLAGS] == [2**bit for bit in range(len(RELEASED_FLAGS))]


def test_released_diffuse_methods_keep_their_codes():
    assert ATTRIBUTES["dhi_method"]["flag_meanings"].split()[:3] == ["measured", "erbs", "page"]
