"""Sparse and memory-mapped matrices."""

import math

import numpy as np
import pytest
import scipy.sparse as sp

import pcenter
from pcenter import InputError, Instance
from tests.instance.checks import assert_solves_like_its_matrix, random_size

INF = math.inf


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok"])
@pytest.mark.parametrize("seed", range(8))
def test_sparse_matrices_agree_with_their_dense_form(form, seed):
    rng = np.random.default_rng(seed)
    shape = random_size(rng), random_size(rng)
    D = rng.uniform(0, 20, shape).astype(rng.choice(["f8", "f4", "i8", "u1"]))
    stored = rng.random(shape) < rng.choice([0.3, 0.9])
    rows, columns = rng.permutation(np.argwhere(stored)).T
    matrix = sp.coo_array((D[rows, columns], (rows, columns)), shape=shape).asformat(form)
    instance = Instance.from_matrix(matrix)
    assert np.array_equal(instance.to_matrix(), np.where(stored, D, INF))
    assert_solves_like_its_matrix(instance, rng)


def test_zeros_are_distances_and_markers_are_not():
    matrix = sp.csr_matrix(([0, -1, np.nan, 4], [2, 0, 1, 0], [0, 2, 4]), shape=(2, 3))
    instance = Instance.from_matrix(matrix, sites=list("abc"), unreachable=-1)
    assert instance.to_matrix().tolist() == [[INF, INF, 0], [4, INF, INF]]
    assert pcenter.solve(instance, 2).centers == ["a", "c"]
    assert matrix.indices.tolist() == [2, 0, 1, 0]


def test_csr_is_neither_copied_nor_made_dense():
    size = 300_000
    sites = np.arange(size, dtype=np.int32) % 3
    matrix = sp.csr_array((np.ones(size, "f4"), sites, np.arange(size + 1)), shape=(size, size))
    instance = Instance.from_matrix(matrix)
    assert np.shares_memory(instance._source.values, matrix.data)
    assert np.shares_memory(instance._source.indices, matrix.indices)
    assert pcenter.solve(instance, 3).centers == [0, 1, 2]


@pytest.mark.parametrize("order", "CF")
def test_a_memory_map_is_read_in_place(tmp_path, order):
    rng = np.random.default_rng(0)
    np.save(tmp_path / "D.npy", rng.integers(0, 999, (90, 40)).astype("u2", order=order))
    mapped = np.load(tmp_path / "D.npy", mmap_mode="r")
    instance = Instance.from_matrix(mapped)
    assert np.shares_memory(instance._source.cells, mapped)
    assert np.array_equal(instance.to_matrix(), mapped)
    assert_solves_like_its_matrix(instance, rng)


def out_of_range():
    matrix = sp.csr_array([[1, 2]])
    matrix.indices[1] = 2
    return matrix


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (sp.coo_array(([1, 2], ([1, 1], [0, 0]))), r"D\[1, 0\] .* more than once"),
        (sp.csr_array(([1, 2], [1, 1], [0, 2])), r"D\[0, 1\] .* more than once"),
        (sp.csc_array(([1, 2], [1, 1], [0, 2])), r"D\[1, 0\] .* more than once"),
        (sp.csr_array([[0, 1], [0, -2]]), r"D\[1, 1\] .* negative \(-2\)"),
        (sp.csr_array([[0, 0], [0, 2**53 + 1]]), r"D\[1, 1\] .* exactly"),
        (sp.bsr_array(np.eye(2), blocksize=(2, 2)), "padding"),
        (sp.dia_array(([[1, 0]], [0]), shape=(2, 2)), "padding"),
        (sp.csr_array([[True]]), "real numbers"),
        (sp.csr_array((0, 3)), "empty"),
        (out_of_range(), "not a valid sparse matrix"),
    ],
)
def test_bad_sparse_matrices(matrix, message):
    with pytest.raises(InputError, match=message):
        Instance.from_matrix(matrix)
