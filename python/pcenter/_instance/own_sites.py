"""Which site is a client's own: the one that shares its label."""

from __future__ import annotations

import numpy as np

from .._base.errors import bad_argument
from .._base.types import Positions
from .instance import Instance
from .labels import Axis

_SAMPLED_PAIRS = 32


def own_sites(instance: Instance) -> Positions:
    """For each client the site with the same label, or -1."""
    clients, sites, places = instance._clients, instance._sites, instance._source.coordinates
    need = "exempt_centers", " needs clients and sites that share their labels"
    if clients._given is None and sites._given is None:
        own = np.arange(clients.size, dtype=np.int64)
        own[sites.size :] = -1
    else:
        found = map(sites.find, clients.labels.tolist())
        own = np.array([-1 if site is None else site for site in found], np.int64)
    shared = np.flatnonzero(own >= 0)
    if not len(shared):
        raise bad_argument(*need, ", but no client has the label of a site")
    # Two lists that are both numbered share labels by accident. In layers that were snapped
    # to a network, the numbers may be text.
    are_whole = clients.labels.dtype.kind == sites.labels.dtype.kind == "i"
    if places is not None and (are_whole or instance._is_snapped):
        apart = shared[(abs(places.clients[shared] - places.sites[own[shared]]) > 0).any(axis=1)]
        for label in clients.at(apart[:1]).tolist():
            raise bad_argument(*need, f", but client {label!r} and site {label!r} lie apart")
    elif clients.size != sites.size and _is_numbered(clients) and _is_numbered(sites):
        sample = shared[:: len(shared) // _SAMPLED_PAIRS + 1]
        if instance._source.rows(sample)[np.arange(len(sample)), own[sample]].any():
            raise bad_argument(
                *need,
                f", but these {clients.size} clients and {sites.size} sites are only "
                "numbered, and those of one number are not at a distance of 0",
            )
    return own


def _is_numbered(axis: Axis) -> bool:
    labels = axis.labels
    is_whole = labels.dtype.kind == "i"
    return bool(is_whole and labels[0] in (0, 1) and (np.diff(labels) == 1).all())
