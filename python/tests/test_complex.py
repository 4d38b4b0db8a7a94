"""The arrays of a result, against the exact answers in tests/cases."""

import copy
import pickle
from itertools import combinations
from pathlib import Path

import bifil
import numpy as np
import pytest
from numpy.testing import assert_array_equal

CASES = Path(__file__).parents[2] / "tests" / "cases"


def graded(b):
    return {
        tuple(simplex): tuple(grade)
        for dim in range(len(b.sizes))
        for simplex, grade in zip(b.simplices(dim).tolist(), b.grades(dim).tolist(), strict=True)
    }


def arrays(b):
    return [
        (b.grades(dim).tolist(), [row.tolist() for row in b.boundary(dim)])
        for dim in range(len(b.sizes))
    ]


@pytest.mark.parametrize("radius", ["cech", "delaunay"])
@pytest.mark.parametrize("name", sorted(path.stem for path in CASES.glob("*.txt")))
def test_simplices_and_grades_are_the_exact_ones(name, radius):
    rows = np.loadtxt(CASES / f"{name}.txt", ndmin=2)
    expected = {}
    for line in (CASES / f"{name}.{radius}").read_text().splitlines():
        simplex, grade = (part.split() for part in line.split(";"))
        expected[tuple(map(int, simplex))] = pytest.approx(tuple(map(float, grade)), 1e-9, 0)
    b = bifil.build(rows[:, :-1], rows[:, -1], radius=radius)
    assert graded(b) == expected
    assert len(b) == len(expected)


def test_vertex_ids_are_input_rows(cloud):
    points, values = cloud
    order = np.argsort(values)
    in_order = graded(bifil.build(points[order], values[order]))
    expected = {tuple(sorted(order[list(simplex)])): grade for simplex, grade in in_order.items()}
    assert graded(bifil.build(points, values)) == expected


def test_a_boundary_holds_the_places_of_the_facets(cloud):
    b = bifil.build(*cloud)
    assert b.boundary(0).shape == (120, 0)
    for dim in range(1, 5):
        facets = b.simplices(dim - 1)[b.boundary(dim)].tolist()
        for simplex, found in zip(b.simplices(dim).tolist(), facets, strict=True):
            assert sorted(map(tuple, found)) == list(combinations(simplex, dim))
        offsets, indices = b.sparse_boundary(dim)
        assert_array_equal(offsets, np.arange(b.sizes[dim] + 1) * (dim + 1))
        assert_array_equal(indices, b.boundary(dim).ravel())


def test_limits_keep_exactly_what_is_within_them(cloud):
    expected = {
        simplex: (radius, value)
        for simplex, (radius, value) in graded(bifil.build(*cloud)).items()
        if len(simplex) <= 3 and radius <= 0.2 and value <= 0.7
    }
    assert graded(bifil.build(*cloud, max_dim=2, max_radius=0.2, max_value=0.7)) == expected


def test_dimensions_past_the_top_are_empty(rectangle):
    assert rectangle.simplices(7).shape == rectangle.boundary(7).shape == (0, 8)
    assert rectangle.grades(7).shape == (0, 2)


@pytest.mark.parametrize("compress", [False, True])
def test_no_points_make_an_empty_result(compress):
    b = pickle.loads(pickle.dumps(bifil.build([], [], compress=compress)))
    assert len(b) == len(b.boundary(0)) == len(b.presentation(0)) == 0
    assert b.barcode(0, at_value=1).shape == (0, 2)
    assert b.to_gudhi().num_simplices() == 0


def test_a_compressed_result_has_boundaries_but_no_simplices():
    # Of an obtuse triangle, the long side and the face enter together and cancel.
    b = bifil.build([[0, 0], [8, 0], [4, 3]], [0, 0, 0], compress=True)
    assert b.sizes == (3, 2)
    assert sorted(row.tolist() for row in b.boundary(1)) == [[0, 2], [1, 2]]
    with pytest.raises(ValueError, match="not simplices"):
        b.simplices(1)


def test_a_grid_limits_the_distinct_grades(cloud):
    b = bifil.build(*cloud, compress=True, grid=5)
    grades = np.vstack([b.grades(dim) for dim in range(len(b.sizes))])
    assert all(1 < len(np.unique(column)) <= 6 for column in grades.T)


def test_save_writes_scc2020(tmp_path):
    bifil.build([[0], [3]], [1, 2]).save(tmp_path / "out.scc")
    expected = "scc2020\n2\n1 2 0\n1.5 2 ; 0 1\n0 1 ;\n0 2 ;\n"
    assert (tmp_path / "out.scc").read_text() == expected


def test_a_failed_save_is_an_os_error(rectangle, tmp_path):
    with pytest.raises(FileNotFoundError, match="missing"):
        rectangle.save(tmp_path / "missing" / "out.scc")


def test_changing_an_array_changes_no_result(cloud):
    points, values = cloud
    b = bifil.build(points, values)
    expected = bifil.build(points, values).barcode(1, at_value=1)
    points[:] = values[:] = b.grades(1)[:] = 0
    assert b.grades(1).all()
    assert not b.points.flags.writeable
    assert_array_equal(b.barcode(1, at_value=1), expected)


@pytest.mark.parametrize(
    "options", [{}, {"radius": "delaunay"}, {"compress": True}, {"compress": True, "grid": 7}]
)
def test_results_survive_pickling(cloud, options):
    b = bifil.build(*cloud, **options)
    expected = b.barcode(1, at_value=0.8)
    for again in pickle.loads(pickle.dumps(b)), copy.deepcopy(b):
        assert arrays(again) == arrays(b)
        assert_array_equal(again.barcode(1, at_value=0.8), expected)
        assert again.compressed or graded(again) == graded(b)
    for presentation in map(b.presentation, range(4)):
        assert arrays(pickle.loads(pickle.dumps(presentation))) == arrays(presentation)


def test_a_damaged_pickle_is_refused(rectangle):
    data, entries = pickle.dumps(rectangle), rectangle.boundary(1).astype(np.uint32)
    with pytest.raises(ValueError, match="generator 0 of dimension 1"):
        pickle.loads(data.replace(entries.tobytes(), (entries + 99).tobytes()))


def test_the_number_of_threads_changes_nothing(cloud):
    assert arrays(bifil.build(*cloud, threads=1)) == arrays(bifil.build(*cloud, threads=5))
