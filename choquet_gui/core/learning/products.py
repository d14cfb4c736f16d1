"""Products of small arrays."""

import numpy as np

from choquet_gui.core.model.values import Floats


def dot(first: Floats, second: Floats) -> Floats:
    """``first @ second``, on this thread alone.

    At these sizes BLAS starts threads, and on a busy machine waiting for them takes many times as long as the work.

    >>> dot(np.array([[1.0, 2.0], [3.0, 4.0]]), np.array([1.0, 10.0])).tolist()
    [21.0, 43.0]
    """
    subscripts = "...k,k->..." if second.ndim == 1 else "ik,kj->ij"
    return np.asarray(np.einsum(subscripts, first, second))
