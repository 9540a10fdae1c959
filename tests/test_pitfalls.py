"""Inputs on which wake tools commonly go wrong."""

import re
import warnings

import numpy as np
import pytest
from helpers import PRESETS, ROOT, small_case
from numpy.testing import assert_allclose

import wakeframe as wf

each_preset = pytest.mark.parametrize("name", PRESETS)
each_model = pytest.mark.parametrize("name", [*PRESETS, "jimenez", "bastankhah", "qian"])

# Each pitfall, and the tests that hold its right result, here or beside the code that handles it.
# `every_built_in_conforms` runs wakeframe.testing's physical checks on every model.
PITFALLS = {
    "CT of 0.96, 1 and 1.19": [
        "high_thrust_is_continuous_and_warns_once",
        "the_near_wake_and_high_thrust_each_get_one_warning",
    ],
    "no thrust, no turbulence or a calm": [
        "no_thrust_and_a_calm_leave_no_wake",
        "calms_and_storms_give_no_power",
        "every_built_in_conforms",
    ],
    "TI in per cent": ["ti_in_per_cent_is_refused_with_the_fraction"],
    "a point in the near wake": [
        "a_whole_run_warns_once_about_the_near_wake",
        "the_near_wake_and_high_thrust_each_get_one_warning",
    ],
    "a wind-tunnel rotor": ["a_wind_tunnel_rotor_has_the_same_normalised_wake"],
    "opposite yaws": ["opposite_yaws_give_mirror_images_and_a_positive_one_goes_right"],
    "thrust under yaw": ["the_cosine_is_applied_once"],
    "angles either side of north": [
        "shear_veer_and_directions_either_side_of_north",
        "sweeps_are_found_from_the_angles",
    ],
    "an elevation of 89.99, and return rays": ["sweeps_are_found_from_the_angles"],
    "midnight, NUL bytes and a cut-off ray in an .hpl file": [
        "hpl_dates_advance_at_midnight",
        "hpl_variants",
        "hpl_keeps_whole_rays_wherever_it_is_cut",
    ],
    "a step in the inflow": ["faster_slices_absorb_those_that_they_overtake"],
    "output before the wake arrives": ["a_still_box_gives_the_steady_wake_from_the_first_moment"],
    "a box narrower than the meandering": ["a_box_that_is_too_narrow_gets_one_message"],
    "v and w without coherence": ["kaimal_turbulence_moves_the_wake_and_an_incoherent_box_warns"],
    "the orientation of a written box": [
        "openfast_io_reads_the_bts_in_the_same_orientation",
        "a_hawc2_box_has_the_first_plane_and_the_left_side_first",
        "weio_reads_the_hawc2_box_with_the_same_sides",
    ],
    "an added box with its own mean and deviation": ["the_added_box_is_normalised"],
    "Sobol indices of an output with a large mean": ["an_offset_changes_nothing"],
    "Sobol indices of correlated inputs": ["correlated_inputs_get_kucherenkos_indices"],
    "impossible correlations": ["the_published_matrix_is_repaired_to_the_nearest_valid_one"],
    "a load series of two points": [
        "short_series",
        "files_are_periods_with_their_own_wind_classes_and_sensors",
    ],
    "a vast batch": ["a_large_batch_is_solved_in_bounded_chunks"],
    "netCDF in two threads": ["two_threads_read_two_netcdf_files"],
    "a broken plugin, and two of one name": [
        "a_broken_package_is_named_and_the_rest_work",
        "two_packages_with_one_name_must_be_told_apart",
    ],
}


def test_every_pitfall_keeps_its_tests():
    code = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    tests = set(re.findall(r"^def test_(\w+)", code, re.MULTILINE))
    assert {name for names in PITFALLS.values() for name in names} - tests == set()


def with_warnings(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return work(), [str(w.message) for w in caught if w.category is not ImportWarning]


@each_preset
def test_high_thrust_is_continuous_and_warns_once(name):
    ct = np.linspace(0.9, 1.3, 9001)
    wake, said = with_warnings(lambda: wf.model(name).deficit(ct=ct, ti=0.1, x=[2, 5]))
    assert [message[:11] for message in said] == ["High thrust"]
    assert 0.2 < wake.max_deficit.min() < wake.max_deficit.max() < 0.85
    assert np.abs(np.diff(wake.max_deficit, axis=0)).max() < 5e-4


@each_preset
def test_no_thrust_and_a_calm_leave_no_wake(name):
    flow = wf.Flow(ct=[0, 0.8, 0.05, 0.8], ti=[0.1, 0.1, 0.1, 0], speed=[8, 0, 8, 8])
    frame = wf.fixed_frame(wf.model(name), flow, x=4, y=0)
    assert_allclose(frame.u_eff[:2, 0], [8, 0])
    assert_allclose(frame.sigma_eff[:2, 0], [0.8, 0])
    assert 0 < frame.max_deficit_fixed[2] < 0.03
    assert 0.4 < frame.max_deficit_fixed[3] < 0.6


def test_ti_in_per_cent_is_refused_with_the_fraction():
    with pytest.raises(wf.InputError, match=r"ti: .*fraction.*0\.107"):
        wf.model().deficit(ct=0.8, ti=10.7, x=5)


def test_a_whole_run_warns_once_about_the_near_wake():
    results, said = with_warnings(lambda: wf.run(small_case(distances=[1.2], models=PRESETS[:3])))
    assert [message[:9] for message in said] == ["Near wake"]
    assert_allclose(results["max_deficit"], 0.6, atol=0.001)
    assert "Near wake" in results.attrs["warnings"]


@each_model
def test_opposite_yaws_give_mirror_images_and_a_positive_one_goes_right(name):
    flow, y = wf.Flow(ct=0.8, ti=0.1, yaw=[20, -20], diameter=80, hub_height=80), np.r_[-90:91:15]
    positive, negative = wf.fixed_frame(wf.model(name), flow, x=7, y=y).deficit_fixed[:, 0, :, 0]
    assert_allclose(positive, negative[::-1], atol=1e-9)
    assert y[positive.argmax()] < 0


@each_model
def test_a_wind_tunnel_rotor_has_the_same_normalised_wake(name):
    def normalised(diameter):
        flow = wf.Flow(ct=0.8, ti=0.1, shear=0.2, diameter=diameter, hub_height=0.8 * diameter)
        frame = wf.fixed_frame(wf.model(name), flow, x=[5, 8], y=diameter * np.array([0, 0.5, 1]))
        return frame.u, frame.u_std

    assert_allclose(normalised(1.2), normalised(240), rtol=1e-8)


def test_a_large_batch_is_solved_in_bounded_chunks():
    sizes = []

    class Watched(wf.Rotor):
        def axial_induction(self, flow):
            sizes.append(flow.wakes)
            return wf.RadialProfile.top_hat(0.2)

    wake = wf.model(rotor=Watched()).deficit(ct=np.full((200, 100), 0.6), ti=0.1, x=[2, 3])
    assert wake.max_deficit.shape == (200, 100, 2)
    assert sum(sizes) == 20_000 > 2 * max(sizes)
