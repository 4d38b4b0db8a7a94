"""Results under limits, and inputs with nothing in them."""

import bifil
import pytest


@pytest.mark.parametrize("second", [None, [1, 0, 2]])
def test_the_compressed_complex_up_to_dimension_0_is_the_vertices(second):
    b = bifil.build([[0, 0], [1, 0], [1, 0]], [0, 1, 1], second=second, compress=True, max_dim=0)
    assert b.sizes == (3,)
    assert b.grades(0)[:, :2].tolist() == [[0, 0], [0, 1], [0, 1]]


def test_groups_of_an_empty_file_are_refused(tmp_path):
    (tmp_path / "cells.csv").write_text("x,v,g\n")
    with pytest.raises(ValueError, match=r"cells\.csv: there are no points"):
        bifil.read_groups(tmp_path / "cells.csv", "g")


def test_groups_that_look_alike_get_a_warning(tmp_path):
    (tmp_path / "cells.csv").write_text("x,v,g\n0,0,North\n1,1,north\n")
    with pytest.warns(RuntimeWarning, match='"North" and "north" are two groups'):
        assert list(bifil.read_groups(tmp_path / "cells.csv", "g")) == ["North", "north"]


def test_a_producer_goes_on_from_resume_from(tmp_path):
    rows = [([[x, x * x]], [value]) for x, value in enumerate([1, 5, 2, 3, 4, 6])]

    def failing():
        yield from rows[:4]
        raise ConnectionError

    with pytest.raises(ConnectionError):
        bifil.ingest(failing(), tmp_path, reorder=1)
    status = bifil.State(tmp_path).status()
    assert (status.points, status.resume_from) == (3, 4)
    bifil.ingest(rows[status.resume_from :], tmp_path, reorder=1, replay=False)
    assert bifil.load(tmp_path).values.tolist() == [1, 2, 3, 4, 5, 6]
