import pickle

import numpy as np
import pytest
import scipy.sparse as sp

from pcenter import Instance

ROWS = np.array([[1.0, 2], [3, 5], [8, 13]])


@pytest.mark.parametrize(
    "build",
    [
        lambda: Instance.from_matrix(ROWS),
        lambda: Instance.from_matrix(sp.csr_array(ROWS)),
        lambda: Instance.from_points(ROWS, ROWS[:2]),
        lambda: Instance.from_graph([(0, 1, 2.5), (1, 2, 4)]),
    ],
)
def test_misaligned_buffers_as_dask_sends_them(build):
    instance, buffers = build(), []
    stream = pickle.dumps(instance, protocol=5, buffer_callback=buffers.append)
    assert buffers
    shifted = [memoryview(b"-" + bytes(buffer.raw()))[1:] for buffer in buffers]
    assert np.array_equal(pickle.loads(stream, buffers=shifted).to_matrix(), instance.to_matrix())
