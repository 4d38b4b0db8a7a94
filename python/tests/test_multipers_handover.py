"""What reaches multipers where its reading of a file cannot be trusted, and the mark of minimality."""

import locale
import subprocess

import bifil
import numpy as np
import pytest
from numpy.testing import assert_array_equal

multipers = pytest.importorskip("multipers")

# Ask the C library for a decimal comma, and for nothing else.
COMMA = 'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'


def measure(slicer, degree):
    [(grades, weights)] = multipers.signed_measure(slicer, degree=degree, invariant="hilbert")
    total = {}
    for grade, weight in zip(map(tuple, grades.tolist()), weights.tolist(), strict=True):
        total[grade] = total.get(grade, 0) + weight
    return {grade: weight for grade, weight in total.items() if weight}


def generators(slicer):
    """Each generator as its dimension, its grade and the grades of its boundary."""
    grades = np.asarray(slicer.get_filtrations()).tolist()
    parts = zip(slicer.get_dimensions().tolist(), grades, slicer.get_boundaries(), strict=True)
    return sorted((dim, own, sorted(grades[i] for i in below)) for dim, own, below in parts)


@pytest.fixture
def results(cloud):
    points, values = cloud[0][:40], cloud[1][:40]
    b = bifil.build(points, values, compress=True)
    return [b, b.presentation(1), bifil.build(points, values, interlevel=True), bifil.build([], [])]


def test_a_decimal_comma_changes_nothing(results, tmp_path, monkeypatch):
    expected = [generators(result.to_multipers()) for result in results]
    (tmp_path / "source").write_text(COMMA)
    subprocess.run(["localedef", "-c", "-i", tmp_path / "source", tmp_path / "comma"], check=False)
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    locale.setlocale(locale.LC_NUMERIC, "comma")
    try:
        assert locale.localeconv()["decimal_point"] == ","
        assert [generators(result.to_multipers()) for result in results] == expected
    finally:
        locale.setlocale(locale.LC_NUMERIC, "C")


@pytest.mark.parametrize("text", [None, "scc2020\n2\n1 2 0\n0 2 ; 0 1\n0 1 ;\n0 2 ;\n"])
def test_a_file_that_is_missing_or_misread_does_not_become_the_result(monkeypatch, text):
    b = bifil.build([0, 0.5], [1, 2])

    def save(_, path):
        if text:
            with open(path, "w") as file:
                file.write(text)

    monkeypatch.setattr(bifil.ChainComplex, "save", save)
    vertices = [(0, [0, 1], []), (0, [0, 2], [])]
    assert generators(b.to_multipers()) == [*vertices, (1, [0.25, 2], [[0, 1], [0, 2]])]


def test_the_smallest_numbers_arrive():
    slicer = bifil.build([0, 1], [5e-324, 1e-310]).to_multipers()
    assert [grade for _, grade, _ in generators(slicer)] == [
        [0, 5e-324],
        [0, 1e-310],
        [0.5, 1e-310],
    ]


def test_a_multipers_that_takes_nothing_is_an_error(rectangle, monkeypatch):
    empty = multipers.Slicer()
    monkeypatch.setattr(
        multipers, "Slicer", lambda *path, **_: empty if path else lambda *arrays: empty
    )
    with pytest.raises(RuntimeError, match="has not taken the complex"):
        rectangle.to_multipers()


@pytest.mark.parametrize("options", [{}, {"vineyard": True}])
@pytest.mark.parametrize("degree", range(3))
def test_a_presentation_is_marked_as_minimal_and_has_all_betti_numbers(cloud, degree, options):
    b = bifil.build(*cloud, compress=True)
    slicer = b.presentation(degree).to_multipers(**options)
    assert (slicer.is_minpres, slicer.minpres_degree) == (True, degree)
    assert slicer.is_vine == bool(options)
    for index, expected in enumerate(b.betti(degree)):
        grades = np.asarray(slicer.get_filtrations())[slicer.get_dimensions() == degree + index]
        assert_array_equal(sorted(grades.tolist()), sorted(expected.tolist()))
    assert measure(slicer, degree) == measure(b.to_multipers(), degree)


def test_a_presentation_can_arrive_as_it_is(cloud):
    presentation = bifil.build(*cloud).presentation(1)
    slicer = presentation.to_multipers(minimal=False)
    assert (slicer.is_minpres, len(slicer)) == (False, len(presentation))
