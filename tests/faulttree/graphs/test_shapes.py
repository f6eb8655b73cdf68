import math

import pytest

import faulttree as ft
from eosa.errors import InputError


@pytest.mark.parametrize("panels", [2, 3, 6, 7])
@pytest.mark.parametrize(("shape", "fewer"), [(ft.pratt_girder, 3), (ft.warren_girder, 1)])
def test_determinate_girders_are_series_systems(shape, fewer, panels):
    system = ft.truss(shape(panels, width=4, height=3, reliability=0.99))
    assert system.indeterminacy == 0
    assert len(system.critical_members()) == 4 * panels - fewer
    assert system.reliability() == pytest.approx(0.99 ** (4 * panels - fewer))


def test_pratt_diagonals_fall_towards_the_middle():
    diagonals = {name: {u, v} for u, v, name in ft.pratt_girder(6).edges(data="name") if name[0] == "d"}
    expected = ["B0 T1", "T1 B2", "T2 B3", "B3 T4", "B4 T5", "T5 B6"]
    assert diagonals == {f"d{i}": set(ends.split()) for i, ends in enumerate(expected, 1)}


def test_cross_braced_girder_has_one_redundancy_for_each_panel():
    system = ft.truss(ft.cross_braced_girder(5, probability=0.01))
    assert (system.indeterminacy, system.critical_members()) == (5, ())


def test_pile_groups_are_centred_on_the_load():
    grid = dict(ft.rectangular_piles(2, 3, spacing=(2, 4)).nodes(data="pos"))
    assert list(grid.values()) == [(-2, -2), (0, -2), (2, -2), (-2, 2), (0, 2), (2, 2)]
    ring = ft.ring_piles(6, radius=2)
    assert ring.nodes["p2"]["pos"] == pytest.approx((1, math.sqrt(3)))
    assert ring.graph["load_pos"] == (0, 0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ft.pratt_girder(1), "panels is 1"),
        (lambda: ft.warren_girder(2.5), "panels is 2.5"),
        (lambda: ft.cross_braced_girder(2, height=0), "height 0"),
        (lambda: ft.rectangular_piles(2, 2, spacing=-1), "spacing -1"),
        (lambda: ft.ring_piles(2), "count is 2"),
        (lambda: ft.ring_piles(5, tension=False), "'tension' cannot be given to every"),
    ],
)
def test_bad_shapes_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
