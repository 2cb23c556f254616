"""One BMI contract, run on every component."""

import os

import bmipy
import numpy as np
import pytest

from support.studies import CHAINS, INFLOW, RIVER, edit, started, synthetic

CASES = [
    ("srm", "day"),
    ("glacier", "month"),
    ("glacier", "day"),
    ("sixpar", "month"),
    ("sixpar", "day"),
    ("hms", "day"),
    ("gr4j", "day"),
    *((name, "day") for name in RIVER),
    ("reach", "month"),
]
PARAMETERS = {
    "srm": ("c_rain", 0.2),
    "glacier": ("ddf_snow", 6.0),
    "sixpar": ("lk", 0.3),
    "hms": ("soil_mm", 150.0),
    "gr4j": ("x4", 3.3),
    "reach": ("travel_days", 2.5),
    "lake": ("coefficient", 9.0),
    "reservoir": ("min_release_m3s", 2.5),
    "intake": ("residual_m3s", 1.0),
}


@pytest.fixture(params=CASES, ids="-".join)
def case(request):
    return request.param


@pytest.fixture
def cls(case):
    return RIVER.get(case[0]) or CHAINS[case[0]][0]


@pytest.fixture
def study(case, tmp_path):
    return synthetic(tmp_path, case[0], years=2, step=case[1])


@pytest.fixture
def model(cls, study):
    return started(cls, study)


def names_of(model):
    return model.get_input_var_names() + model.get_output_var_names()


def snapshot(model):
    return model.get_current_time(), {name: model.get_value_ptr(name).tobytes() for name in names_of(model)}


def test_names_are_known_before_initialize(cls, model):
    fresh = cls()
    assert isinstance(fresh, bmipy.Bmi)
    assert fresh.get_component_name()
    assert names_of(fresh) == names_of(model)
    assert len(set(names_of(model))) == model.get_input_item_count() + model.get_output_item_count()
    assert all(name.count("__") == 1 for name in names_of(model))


def test_variables_fit_their_grids(model):
    for name in names_of(model):
        grid, values = model.get_var_grid(name), model.get_value_ptr(name)
        assert (values.dtype, values.ndim, values.flags.c_contiguous) == (model.get_var_type(name), 1, True)
        assert model.get_var_nbytes(name) == values.size * model.get_var_itemsize(name) == values.size * 8
        assert np.isfinite(values).all()
        kind = model.get_grid_type(grid), model.get_grid_rank(grid), model.get_var_location(name)
        if grid == 0:
            assert (*kind, values.size, model.get_grid_size(grid)) == ("scalar", 0, "node", 1, 1)
        else:
            assert (*kind, values.size) == ("unstructured", 2, "face", model.get_grid_face_count(grid))
        if name.endswith("volume_flux"):
            assert model.get_var_units(name) == "mm d-1"


def test_each_mesh_is_a_ladder_of_closed_anticlockwise_faces(model):
    for grid in {model.get_var_grid(name) for name in names_of(model)} - {0}:
        nodes, edges, faces = (getattr(model, f"get_grid_{part}_count")(grid) for part in ("node", "edge", "face"))
        assert (nodes, edges, model.get_grid_size(grid)) == (2 * faces + 2, 3 * faces + 1, nodes)
        x, y = model.get_grid_x(grid, np.empty(nodes)), model.get_grid_y(grid, np.empty(nodes))
        edge_nodes = model.get_grid_edge_nodes(grid, np.empty(2 * edges, np.int32)).reshape(-1, 2)
        face_nodes = model.get_grid_face_nodes(grid, np.empty(4 * faces, np.int32)).reshape(-1, 4)
        face_edges = model.get_grid_face_edges(grid, np.empty(4 * faces, np.int32)).reshape(-1, 4)
        assert (model.get_grid_nodes_per_face(grid, np.empty(faces, np.int32)) == 4).all()
        for corners, sides in zip(face_nodes, face_edges, strict=True):
            following = np.roll(corners, -1)
            assert (x[corners] * y[following] - x[following] * y[corners]).sum() > 0
            assert np.array_equal(np.sort(edge_nodes[sides]), np.sort(np.column_stack([corners, following])))
        if model._spec.on_bands and grid == model.get_var_grid("land_surface__elevation"):
            assert y[face_nodes[:, [0, 2]]].tolist() == [[1150, 1850], [1850, 2400], [2400, 2950], [2950, 3650]]
        with pytest.raises(NotImplementedError, match="unstructured"):
            model.get_grid_spacing(grid, np.empty(2))


@pytest.mark.parametrize(
    ("setting", "units", "day"), [("d", "d", 1), ("s", "s", 86400), ("since", "days since 2001-01-01 00:00:00", 1)]
)
def test_the_clock(cls, case, study, setting, units, day):
    model = started(cls, edit(study, time_units=setting))
    assert (model.get_time_units(), model.get_start_time(), model.get_end_time()) == (units, 0.0, 730 * day)
    elapsed = 0
    for length in (31, 28, 31) if case[1] == "month" else (1, 1, 1):
        assert (model.get_current_time(), model.get_time_step()) == (elapsed * day, length * day)
        assert model.get_value_ptr("model__time_step") == length
        model.update()
        elapsed += length


def test_update_until_takes_whole_steps_like_update(cls, case, study, model):
    other = started(cls, study)
    model.update_until(100.5)
    assert model.get_current_time() == (90 if case[1] == "month" else 100)
    while other.get_current_time() < model.get_current_time():
        other.update()
    model.update_until(model.get_current_time())
    assert snapshot(model) == snapshot(other)


def test_the_past_and_steps_beyond_the_end_are_errors(model):
    model.update_until(62)
    before = snapshot(model)
    for time in (10, 800, np.inf, np.nan):
        with pytest.raises(ValueError, match="update_until"):
            model.update_until(time)
    assert snapshot(model) == before
    model.update_until(730.5)
    assert model.get_current_time() == 730
    with pytest.raises(ValueError, match="has ended"):
        model.update()


def test_pointers_stay_valid_and_get_value_fills_the_callers_buffer(model):
    pointers = {name: model.get_value_ptr(name) for name in names_of(model)}
    before = snapshot(model)
    model.update_until(200)
    assert snapshot(model)[1] != before[1]
    for name, pointer in pointers.items():
        buffer = np.full(pointer.size, -1.0)
        assert model.get_value(name, buffer) is buffer
        assert np.array_equal(buffer, pointer)
        assert not np.shares_memory(buffer, pointer)
        assert model.get_value_at_indices(name, np.empty(1), np.array([pointer.size - 1])) == pointer[-1]


def test_set_value_copies_and_casts(model):
    for name in model.get_input_var_names():
        source = np.ones(model.get_value_ptr(name).size, np.int32)
        model.set_value(name, source)
        source[:] = 0
        assert (model.get_value_ptr(name) == 1).all()
        model.set_value_at_indices(name, np.array([0]), np.array([0.5], np.float32))
        assert model.get_value_ptr(name)[0] == 0.5


def test_a_host_can_overwrite_the_files_value_for_one_step(cls, study, model):
    name = next(name for name in model.get_input_var_names() if name.startswith(("atmosphere_water", INFLOW)))
    other = started(cls, study)
    model.set_value(name, np.array([50.0]))
    model.update()
    other.update()
    assert model.get_value_ptr(name) == other.get_value_ptr(name)
    assert snapshot(model) != snapshot(other)


@pytest.mark.parametrize("through_pointer", [False, True])
def test_a_parameter_set_after_initialize_acts_as_if_in_the_study(cls, case, study, model, through_pointer):
    name, number = PARAMETERS[case[0]]
    assert name not in names_of(model)
    if through_pointer:
        model.get_value_ptr(name)[:] = number
    else:
        model.set_value(name, np.array([number]))
    configured = started(cls, edit(study, "other.yaml", **{case[0]: {name: number}}))
    untouched = started(cls, study)
    for each in (model, configured, untouched):
        each.update_until(500)
    assert snapshot(model) == snapshot(configured) != snapshot(untouched)


def test_instances_share_nothing_and_can_start_again(cls, study, model):
    other = started(cls, study)
    fresh = snapshot(other)
    model.update_until(200)
    first = snapshot(model)
    assert snapshot(other) == fresh
    model.finalize()
    model.initialize(str(study))
    assert snapshot(model) == fresh
    model.update_until(200)
    assert snapshot(model) == first


def test_paths_are_resolved_in_initialize(cls, study, monkeypatch):
    monkeypatch.chdir(study.parent.parent)
    model = started(cls, os.path.relpath(study))
    monkeypatch.chdir(study.anchor)
    model.update_until(730)
    assert model.get_current_time() == 730


def test_misuse_raises_a_message_that_stands_alone_and_changes_nothing(cls, case, study, model):
    model.update_until(62)
    before, name, title = snapshot(model), model.get_input_var_names()[0], model.get_component_name()
    misuses = [
        (lambda: model.get_value_ptr(name[:-1]), f"Did you mean '{name}'"),
        (lambda: model.set_value(name, np.zeros(7)), "size 1; got size 7"),
        (lambda: model.get_value(name, np.zeros(7)), "size 1; got size 7"),
        (lambda: model.get_value(name, np.zeros(1, int)), "cut short"),
        (lambda: model.set_value(name, np.array([np.nan])), f"{name}' is nan"),
        (lambda: model.set_value(name, np.ma.masked_all(1)), f"{name}' is nan"),
        (lambda: model.set_value(name, np.array([-500.0])), "is -500"),
        (lambda: model.set_value(name, np.array(["x"])), "takes numbers"),
        (lambda: model.set_value_at_indices(name, np.array([1]), np.zeros(1)), "indices from 0 to 0"),
        (lambda: model.set_value("basin__area", np.ones(1)), "cannot be set"),
        (lambda: model.set_value(PARAMETERS[case[0]][0], np.array([-1.0])), "out of bounds"),
        (lambda: model.get_grid_rank(9), "no grid 9"),
        (lambda: model.initialize(None), "path of a study file"),
        (cls().update, "not initialized"),
    ]
    for misuse, message in misuses:
        with pytest.raises((ValueError, RuntimeError), match=message) as error:
            misuse()
        assert title in str(error.value)
        assert snapshot(model) == before


def test_a_failed_update_leaves_the_state_as_it_was(cls, study, model):
    other, name = started(cls, study), model.get_input_var_names()[0]
    pointer = model.get_value_ptr(name)
    good, pointer[0] = pointer[0], np.nan
    with pytest.raises(ValueError, match=name):
        model.update()
    pointer[0] = good
    for each in (model, other):
        each.update_until(90)
    assert snapshot(model) == snapshot(other)


def test_without_weather_every_input_waits_for_the_host(cls, case, study):
    study = edit(
        study, start="2001-01-01", end="2001-12-31", forcing={"weather": None, "snow_cover": None}, inputs=None
    )
    model = started(cls, study)
    with pytest.raises(ValueError, match="never set") as error:
        model.update()
    optional = 2 if case[0] in ("sixpar", "gr4j") else 0  # alone, it needs no melt
    optional = model.get_input_item_count() - 1 if case[0] in RIVER else optional  # and a river only its inflow
    assert (
        sum(name in str(error.value) for name in model.get_input_var_names()) == model.get_input_item_count() - optional
    )
    assert model.get_current_time() == 0


def test_a_component_checks_its_own_section_and_every_top_level_key(cls, case, study):
    started(cls, edit(study, glue={"smples": 5}))
    with pytest.raises(ValueError, match=r"(?s)peroids.*Did you mean 'periods'.*nonsense: unknown key"):
        started(cls, edit(study, peroids={}, **{case[0]: {"nonsense": 1}}))
