"""Barcodes, Hilbert functions, presentations and pictures, against GUDHI and worked examples."""

import math
from xml.etree import ElementTree

import bifil
import gudhi
import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

matplotlib.use("agg")


def lasting(bars):
    bars = np.reshape(bars, (-1, 2))
    bars = bars[bars[:, 1] - bars[:, 0] > 1e-9]
    return bars[np.argsort(bars[:, 1], kind="stable")]


def bars_of(tree, degree):
    tree.compute_persistence(homology_coeff_field=2, persistence_dim_max=True)
    return tree.persistence_intervals_in_dimension(degree).reshape(-1, 2)


def alpha_bars(cloud, value, degree):
    points, values = cloud
    alpha = gudhi.AlphaComplex(points=points[values <= value], precision="exact")
    return np.sqrt(bars_of(alpha.create_simplex_tree(), degree))


@pytest.mark.parametrize("radius", ["cech", "delaunay"])
@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("value", [0.4, math.inf])
def test_each_sublevel_set_has_the_alpha_barcode(cloud, value, compress, radius):
    b = bifil.build(*cloud, compress=compress, radius=radius)
    tree = b.to_gudhi(at_value=value)
    for degree in range(3):
        expected = lasting(alpha_bars(cloud, value, degree))
        assert len(expected) > 0
        assert_allclose(lasting(b.barcode(degree, at_value=value)), expected, rtol=1e-9)
        assert_allclose(lasting(bars_of(tree, degree)), expected, rtol=1e-9)


def test_a_simplex_tree_names_input_rows_and_includes_the_value(rectangle):
    tree = rectangle.to_gudhi(at_value=1)
    assert [simplex for simplex, _ in tree.get_skeleton(0)] == [[1], [2], [3], [4]]
    assert tree.filtration([1, 2]) == 4


@pytest.mark.parametrize("degree", range(3))
def test_the_hilbert_function_counts_the_living_alpha_bars(cloud, degree):
    b = bifil.build(*cloud)
    radii, values, counts = b.hilbert(
        degree, radius_range=(0, 0.4), value_range=(0.2, 1), resolution=9
    )
    assert_allclose([radii, values], [np.linspace(0, 0.4, 9), np.linspace(0.2, 1, 9)])
    for value, column in zip(values, counts.T, strict=True):
        births, deaths = alpha_bars(cloud, value, degree).T
        assert column.tolist() == [((births <= r) & (r < deaths)).sum() for r in radii]


def test_barcodes_follow_each_kind_of_line(rectangle):
    assert_array_equal(rectangle.barcode(1, at_value=1), [[4, 5]])
    assert_array_equal(rectangle.barcode(1, at_radius=4.5), [[1, 2]])
    assert_array_equal(rectangle.barcode(1, line=[(0, 1.5), (2, 1.5)]), [[2, 2.5]])


def test_the_rectangle_has_three_loops_and_four_relations(rectangle):
    generators, relations = [[3, 2], [3, 2], [4, 1]], [[3.125, 2], [3.125, 2], [4, 2], [5, 1]]
    presentation = rectangle.presentation(1)
    assert sorted(presentation.generators.tolist()) == generators
    assert sorted(presentation.relations.tolist()) == relations
    first = presentation.boundary(1)[presentation.relations.tolist().index([5, 1])]
    assert presentation.generators[first].tolist() == [[4, 1]]
    betti = [sorted(grades.tolist()) for grades in rectangle.betti(1)]
    assert betti == [generators, relations, [[5, 2]]]


def test_homology_needs_the_dimension_above(cloud):
    b = bifil.build(*cloud, max_dim=1)
    assert_allclose(b.barcode(0, at_value=1), lasting(alpha_bars(cloud, 1, 0)))
    with pytest.raises(ValueError, match="raise max_dim"):
        b.barcode(1, at_value=1)


def test_a_picture_is_saved_as_png_or_svg(rectangle, tmp_path):
    picture = rectangle.plot(1, betti=True, value_label="a < b")
    picture.save(tmp_path / "a.png")
    picture.save(tmp_path / "a.SVG")
    assert pyplot.imread(tmp_path / "a.png").std() > 0
    assert picture._repr_png_() == (tmp_path / "a.png").read_bytes()
    assert "a < b" in ElementTree.parse(tmp_path / "a.SVG").getroot().itertext()
    assert len(rectangle.plot(1, points=False).svg) < len(rectangle.plot(1).svg)
    with pytest.raises(ValueError, match=r"\.png or \.svg"):
        picture.save(tmp_path / "a.jpg")


@pytest.mark.filterwarnings("ignore:.*non-interactive")
def test_matplotlib_draws_radius_across_and_value_up(rectangle):
    hilbert = rectangle.hilbert(1, radius_range=(3, 4.5), value_range=(1, 2), resolution=2)
    axes = hilbert.plot()
    assert axes.collections[0].get_array().tolist() == [[0, 1], [2, 0]]
    assert (axes.get_xlim(), axes.get_ylim()) == ((2.25, 5.25), (0.5, 2.5))
    rectangle.plot().show()
    assert len(pyplot.gca().images) == 1
    pyplot.close("all")
