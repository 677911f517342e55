"""TNTP networks, as the Transportation Networks for Research collection has them."""

from __future__ import annotations

import re

import numpy as np

from ..._base.types import Floats, Positions
from ..._instance.labels import counted
from ..._instance.vocabulary import squash
from ..._tables.content import Content
from ..._tables.layouts.join import MainOptions
from ..._tables.layouts.network import Network, network_reading
from ..._tables.measures import Measure, choose_measure
from ..._tables.reading import Reading
from .tokenizer import Words

_SIGN = re.compile(rb"(?im)^[ \t]*<(?:NUMBER OF (?:ZONES|NODES|LINKS)|END OF METADATA)>")
_TAG = re.compile(rb"(?m)^[ \t]*<([^<>\n]+)>([^\n]*)")
_COMMENT = re.compile(rb"~[^\n]*")
# Every link starts with its tail, head, capacity, length and free-flow time.
_COLUMNS = {"free_flow_time": 4, "length": 3}
_WIDTH = 5
_NAMES = {"free_flow_time": re.compile("freeflow|fft"), "length": re.compile("length")}


def is_tntp(content: Content) -> bool:
    return _SIGN.search(content.data, 0, 1 << 12) is not None


def read_tntp(content: Content, options: MainOptions) -> Reading:
    tags = {tag[1].decode().upper(): tag[2].decode().strip() for tag in _TAG.finditer(content.data)}
    if "TOTAL OD FLOW" in tags:
        raise content.error(
            "this is a TNTP table of trips; give the network, which ends in _net.tntp"
        )
    body = _TAG.sub(b"", content.data)
    columns = _columns(body)
    width = max(_WIDTH, max(columns.values()) + 1)
    lines = _COMMENT.sub(b"", body).replace(b";", b" ").split(b"\n")
    text = b"\n".join(b" ".join(line.split()[:width]) for line in lines)
    words = Words(Content(content.name, text))
    words.check_rows(width, "tail, head, capacity, length, time")
    links, promised = len(words.values) // width, _count(content, tags, "NUMBER OF LINKS")
    if links == 0 or promised not in (None, links):
        raise content.error(f"<NUMBER OF LINKS> is {promised}, but the file has {links:,}")
    ends = [words.nodes(slice(at, None, width), 0, 2**53 - 1) for at in (0, 1)]
    nodes, positions = np.unique(np.concatenate(ends), return_inverse=True)
    values = {name: words.values[at::width] for name, at in columns.items()}
    measures = _measures(values) if "distance" not in options else list(map(Measure, values))
    name = choose_measure(content, measures, options).name
    _warn_of_zones(content, ends[0], ends[1], _count(content, tags, "FIRST THRU NODE") or 0)
    network = Network(nodes.tolist(), positions[:links], positions[links:], values[name])
    return network_reading(content, network, options, "TNTP network", name)


def _count(content: Content, tags: dict[str, str], name: str) -> int | None:
    if name in tags and not re.fullmatch(r"-?[0-9]{1,18}", tags[name]):
        raise content.error(f"<{name}> must be a whole number, not {tags[name][:40]!r}")
    return int(tags[name]) if name in tags else None


def _columns(body: bytes) -> dict[str, int]:
    """The places of the time and the length: as a comment names them, or else the usual ones."""
    for comment in _COMMENT.finditer(body, 0, 1 << 16):
        cells = comment[0][1:].decode(errors="replace").split("\t" if b"\t" in comment[0] else None)
        names = [name for name in map(squash, cells) if name]
        found = {
            column: [at for at, name in enumerate(names) if pattern.match(name)]
            for column, pattern in _NAMES.items()
        }
        is_header = names and re.fullmatch("(?:init|from|tail|a)(?:node)?", names[0])
        if is_header and "node" not in names and all(len(places) == 1 for places in found.values()):
            return {column: places[0] for column, places in found.items()}
    return _COLUMNS


def _measures(values: dict[str, Floats]) -> list[Measure]:
    """Those worth a choice. Many networks fill one column with zeros, or both alike."""
    times, lengths = values.values()
    if np.array_equal(times, lengths):
        return [Measure(next(iter(values)))]
    return [Measure(name) for name, column in values.items() if column.any()]


def _warn_of_zones(content: Content, tails: Positions, heads: Positions, first_thru: int) -> None:
    """A zone is a short cut only if it has a way in, and a way out to another node."""
    ways_in: dict[int, set[int]] = {}
    ways_out: dict[int, set[int]] = {}
    for ways, own, other in ((ways_in, heads, tails), (ways_out, tails, heads)):
        at_zone = (own < first_thru) & (own != other)
        for zone, node in zip(own[at_zone].tolist(), other[at_zone].tolist(), strict=True):
            ways.setdefault(zone, set()).add(node)
    zones = sorted(
        zone for zone in ways_in.keys() & ways_out.keys() if len(ways_in[zone] | ways_out[zone]) > 1
    )
    if zones:
        content.warn(
            f"<FIRST THRU NODE> forbids trips through the nodes below {first_thru}, but shortest "
            f"paths here may pass through {counted(len(zones), 'zone')}, such as node {zones[0]}, "
            "and so be too short; compute the times between zones with a traffic model instead"
        )
