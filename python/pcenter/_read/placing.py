"""Positions from the files of clients and of sites, for a main file that has none."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import InputError, warn
from .._instance.geo.layers import Layer
from .._instance.geo.positions import joined, placed
from .._instance.labels import Axis, key
from .._instance.vocabulary import axis_of
from .._tables.layouts.coordinates import placed_rows
from .._tables.layouts.join import MainOptions, matching_column
from .._tables.options import Options, setting
from .._tables.reading import Reading
from .._tables.table import Rows


def with_positions(reading: Reading, options: MainOptions) -> Reading:
    """The reading with the positions in its second files, where it has not used them otherwise."""
    instance = reading.instance
    if reading.is_placed:
        return reading
    layers, lenient = {}, True
    for name, axis in (("clients", instance._clients), ("sites", instance._sites)):
        if name not in options:
            continue
        is_list = axis.noun in options.listings
        lenient &= is_list
        if not is_list:
            options.listings[axis.noun] = _described(reading, axis, options)
        try:
            layer = _layer(options.listings[axis.noun], axis, options)
        except InputError as error:
            # A list of ids has done its work, whatever is wrong with its coordinates.
            if not is_list:
                raise
            warn(f"{error}; so the {name} are not on the map")
            continue
        if layer is not None:
            layers[name] = layer
        elif not is_list:
            reading = replace(reading, without_positions=(*reading.without_positions, name))
    if not layers:
        return reading
    try:
        instance = placed(instance, layers)
    except InputError as error:
        if not lenient:
            raise
        warn(f"{error}; so there is no map")
        return reading
    note = f"positions from the file{'s' * (len(layers) - 1)} of {' and '.join(layers)}"
    return replace(reading, instance=instance, notes=(*reading.notes, note))


def _described(reading: Reading, axis: Axis, options: MainOptions) -> Rows:
    """A file that says where the clients or sites are, and does not choose among them."""
    labels, noun = axis.labels.tolist(), axis.noun
    table = options.open_listing(options.get(f"{noun}s"), labels)
    position = {key(label): at for at, label in enumerate(labels)}
    columns = [at for at in table.used if not axis_of(table.names[at])]
    id_name = reading.id_name if noun == "client" else None
    if axis.is_numbered:
        # Places without ids go by the rows' numbers, unless a column has just these.
        found = table.read(table.used, [])[0]
        count = len(found[0].codes)
        if not any({*ids.labels} >= position.keys() for ids in found):
            if count != axis.size:
                raise table.content.error(
                    f"the main file's {axis.size:,} {noun}s have no ids, so this file needs a row "
                    f"for each, in their order; it has {count:,}"
                )
            return Rows(table, None)
    column, ids, places = matching_column(table, position, noun, id_name, columns)
    if noun == "site" and len(np.unique(places[places >= 0])) < axis.size:
        raise table.content.error(
            f"{setting('sites')} cannot choose among the sites of this file ({reading.layout}); "
            "list them all, and forbid those that must not open"
        )
    return Rows(table, ids, table.names[column] if table.has_header else None)


def _layer(rows: Rows, axis: Axis, options: Options) -> Layer | None:
    if (found := placed_rows(rows.table, options)) is None:
        return None
    ids: Any = range(len(found.rows))
    if rows.ids is not None:
        ids = np.array(rows.ids.labels, object)[rows.ids.codes]
    layer = Layer(rows.table.content.name, found.rows, found.crs, ids)
    return joined(axis, layer, rows.owners(axis, len(found.rows)))
