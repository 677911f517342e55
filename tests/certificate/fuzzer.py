"""Random changes to a certificate and its data."""

import copy
import json

import numpy as np

import pcenter


def mutate(value, rng):
    """Changes one random place in a JSON value."""
    junk = [
        None,
        True,
        -1,
        0,
        1,
        2,
        2**32 - 1,
        10**400,
        0.5,
        1e308,
        "cut",
        [],
        [[]],
        {},
        [0],
        [0, 0],
    ]
    if not isinstance(value, list | dict) or not value or rng.random() < 0.05:
        nudged = isinstance(value, int | float) and rng.random() < 0.7
        return value + int(rng.integers(-2, 3)) if nudged else junk[rng.integers(len(junk))]
    keys = list(value) if isinstance(value, dict) else range(len(value))
    key = "parts" if "parts" in keys and rng.random() < 0.5 else keys[rng.integers(len(keys))]
    if rng.random() < 0.1:
        del value[key]
    elif isinstance(value, list) and rng.random() < 0.1:
        value.append(copy.deepcopy(value[key]))
    else:
        value[key] = mutate(value[key], rng)
    return value


class Fuzzer:
    def __init__(self, rng, altered_cells):
        self._rng, self._altered_cells = rng, altered_cells
        self.accepted = self.rejected = 0

    def accepted_mutants(self, D, certificate):
        """Of 100 tries, the data of each that `verify` accepts, and what it calls proven."""
        text = json.dumps(certificate.to_dict())
        for _ in range(100):
            document = mutate(json.loads(text), self._rng)
            if not isinstance(document, dict):
                continue
            other = np.where(self._rng.random(D.shape) < self._altered_cells, 1.0, D)
            try:
                proven = pcenter.verify(other, document)
            except pcenter.CertificateError:
                self.rejected += 1
            else:
                self.accepted += 1
                yield other, proven
