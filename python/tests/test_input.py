"""What is taken as points, values and options, and how the rest is refused."""

import sys
from fractions import Fraction

import bifil
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

POINTS = np.array([[0.0, 0.0], [8.0, 0.0], [8.0, 6.0], [0.0, 6.0], [4.0, 3.0]])
VALUES = np.array([0.0, 0.0, 0.0, 1.0, 2.0])

FORMS = {
    "list": np.ndarray.tolist,
    "list of rows": list,
    "float32": lambda a: a.astype(np.float32),
    "integers": lambda a: a.astype(np.uint8),
    "big-endian": lambda a: a.astype(">f8"),
    "slice": lambda a: np.repeat(a[::-1], 2, axis=0)[::-2],
    "Fortran": np.asfortranarray,
    "unaligned": lambda a: np.frombuffer(b"x" + a.tobytes(), offset=1).reshape(a.shape),
    "masked": np.ma.masked_invalid,
    "fractions": np.frompyfunc(Fraction, 1, 1),
    "data frame": pd.DataFrame,
    "nullable data frame": lambda a: pd.DataFrame(a).astype("Int64"),
    "records": lambda a: pd.DataFrame(a).to_records(index=False),
    "series of lists": lambda a: pd.Series(a.tolist()),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_any_array_like_is_taken(form):
    b = bifil.build(form(POINTS), form(VALUES))
    assert_array_equal(b.points, POINTS)
    assert_array_equal(b.values, VALUES)
    assert_array_equal(b.barcode(1, at_value=1), [[4, 5]])


def test_a_flat_list_holds_points_on_a_line():
    assert bifil.build([0, 4, 10], range(3)).grades(1).tolist() == [[2, 1], [3, 2]]


@pytest.mark.parametrize(
    ("points", "values", "message"),
    [
        ([[0, 0], [1, np.nan]], [0, 1], "row 1: coordinate 2 is NaN"),
        ([[0, 0], [1e200, 0]], [0, 1], "row 1: .* beyond the limit"),
        ([[0, 0], [1, 1]], [0, np.inf], "row 1: the value is inf"),
        ([[0, 0], [1, None]], [0, 1], "row 1 of points holds None"),
        ([[0, 0], [1, "a"]], [0, 1], "row 1 of points holds 'a'"),
        ([[0, 0], [1, 10**400]], [0, 1], "row 1 of points .* range of float64"),
        ([[0, 0], [1, [2]]], [0, 1], r"row 1 of points holds \[2\]"),
        ([[0, 0], [1]], [0, 1], "row 1 of points has the length 1"),
        ([[0, 0], 1], [0, 1], "row 1 of points has the length 1"),
        ([0, 1], pd.Series([0, None], dtype="Float64"), "row 1"),
        ([0, 1], np.ma.masked_equal([0, 1], 1), "row 1 of values has a masked"),
        (pd.DataFrame({"id": ["a"], "x": [1]}), [0], "row 0 .* numeric columns"),
        ([[0, 1j]], [0], "complex"),
        ([0], np.array(["2020"], "datetime64[D]"), "datetime"),
        (POINTS, [0, 1], "5 points, but values has the shape"),
        (POINTS, POINTS, "5 points, but values has the shape"),
        (np.zeros((2, 2, 2)), [0, 1], "a point a row"),
        (np.zeros((2, 0)), [0, 1], "no coordinates"),
        (np.zeros((2, 13)), [0, 1], "dimension 13"),
        ("points.txt", [0], "give an array"),
        (iter([[0]]), [0], "give an array"),
        (None, [0], "give an array"),
        (POINTS, None, "either values, or a function"),
    ],
)
def test_bad_data_is_refused_with_its_row_and_cause(points, values, message):
    with pytest.raises(ValueError, match=message):
        bifil.build(points, values)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"radius": 0.5}, "max_radius"),
        ({"max_dim": -1}, "max_dim is -1"),
        ({"max_dim": 1.5}, "max_dim is 1.5"),
        ({"max_radius": -1}, "max_radius is -1"),
        ({"max_value": np.nan}, "max_value is nan"),
        ({"threads": 0}, "threads is 0"),
        ({"grid": 4}, "compress=True"),
        ({"grid": 2**32 - 1, "compress": True}, "the grid is"),
        ({"k": 3}, "belong to a function"),
        ({"function": "knn"}, "either values, or a function"),
        ({"values": None, "function": "kde"}, "choose one of"),
        ({"values": None, "function": "knn", "k": 5}, "only 4 others"),
        ({"values": None, "function": "knn", "bandwidth": 1}, "has no bandwidth"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        bifil.build(POINTS, **{"values": VALUES, **options})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda b: b.grades(-1), "dim is -1"),
        (lambda b: b.presentation(2**70), "degree is"),
        (lambda b: b.barcode(1), "needs one line"),
        (lambda b: b.barcode(1, at_value=1, at_radius=1), "needs one line"),
        (lambda b: b.barcode(1, line=[1, 2, 3]), "line has the shape"),
        (lambda b: b.barcode(1, line=[(0, 1), (1, 0)]), "negative slope"),
        (lambda b: b.hilbert(1, resolution=10**6), "resolution"),
        (lambda b: b.plot(1, radius_range=(2, 1)), "is empty"),
        (lambda b: b.to_gudhi(np.nan), "at_value is nan"),
        (lambda b: b.save(""), "the path is"),
    ],
)
def test_bad_questions_are_refused(rectangle, call, message):
    with pytest.raises(ValueError, match=message):
        call(rectangle)


def test_functions_equal_their_definitions(cloud):
    points, _ = cloud
    distances = np.sort(np.linalg.norm(points[:, None] - points, axis=2))[:, 1:]
    for options, expected in [
        ({"function": "knn"}, distances[:, 19]),
        ({"function": "dtm", "k": 3}, np.sqrt((distances[:, :3] ** 2).mean(axis=1))),
        ({"function": "codensity", "bandwidth": 1}, -np.exp(-(distances**2)).sum(axis=1)),
        ({"function": "height"}, points[:, -1]),
    ]:
        assert_allclose(bifil.build(points, **options).values, expected)


def test_the_seed_fixes_random_values():
    first, again, other = (bifil.build(POINTS, function="random", seed=s).values for s in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


@pytest.mark.parametrize(
    ("module", "call"),
    [
        ("gudhi", lambda b: b.to_gudhi()),
        ("multipers", lambda b: b.to_multipers()),
        ("matplotlib.pyplot", lambda b: b.hilbert(1).plot()),
        ("matplotlib.pyplot", lambda b: b.plot(1).show()),
    ],
)
def test_a_missing_package_is_named(rectangle, monkeypatch, module, call):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"`pip install {module.partition('.')[0]}`"):
        call(rectangle)
