"""Connected regions of a grid. `scipy.ndimage` finds them too, but its import would delay a run's first action."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components


def label_regions(mask: NDArray[np.bool_]) -> tuple[NDArray[np.int32], int]:
    """Number from 1 the regions of true cells that share a side, and count them. False cells get 0."""
    # The graph's nodes are runs along a row, with one edge for each pair that overlaps.
    starts = mask.copy()
    starts[:, 1:] &= ~mask[:, :-1]
    runs = starts.cumsum(dtype=np.int32).reshape(mask.shape)
    nodes = int(runs[-1, -1]) + 1
    runs *= mask
    overlaps = mask[1:] & mask[:-1] & (starts[1:] | starts[:-1])
    edges = runs[1:][overlaps], runs[:-1][overlaps]
    count, labels = connected_components(sparse.csr_matrix((np.ones(len(edges[0])), edges), (nodes, nodes)), False)
    return labels[runs], count - 1


def largest_region(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Its cells. All false if the mask is."""
    labels, count = label_regions(mask)
    return labels == np.bincount(labels.ravel())[1:].argmax() + 1 if count else mask
