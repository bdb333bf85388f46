import numpy as np
from scipy import ndimage

from vla_bt.world.regions import label_regions, largest_region


def test_regions_are_numbered_as_scipy_numbers_them():
    chance = np.random.default_rng(0)
    for share in np.linspace(0, 1, 100):
        mask = chance.random(chance.integers(1, 30, 2)) < share
        (labels, count), (expected, expected_count) = label_regions(mask), ndimage.label(mask)

        assert (labels.tolist(), count) == (expected.tolist(), expected_count)


def test_cells_that_touch_only_at_a_corner_are_apart():
    mask = np.array([[1, 0, 0], [0, 1, 1]], bool)
    assert largest_region(mask).tolist() == [[False, False, False], [False, True, True]]
