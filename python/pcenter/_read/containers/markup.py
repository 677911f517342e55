"""XML, for KML and GraphML."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ..._tables.content import Content

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_PROLOGUE = re.compile(rb"(?s)\s*(?:<\?.*?\?>|<!--.*?-->|<!(?i:DOCTYPE)[^>[]*(?:\[.*?]\s*)?>)")
_ROOT = re.compile(rb"\s*<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)(?:\s+[\w:.-]+\s*=|\s*>\s*<)")
_MOST_PROLOGUE_BYTES = 1 << 16


def root_name(content: Content) -> str | None:
    """The name of the first element, if the text starts as XML does."""
    start = 0
    while found := _PROLOGUE.match(content.data, start, _MOST_PROLOGUE_BYTES):
        start = found.end()
    found = _ROOT.match(content.data, start)
    return found[1].decode() if found else None


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def parse_xml(content: Content, encoding: str | None = "utf-8") -> Element:
    """The tree. Entities are refused, since they can name other files or multiply the text."""
    from xml.etree import ElementTree

    if b"<!ENTITY" in content.data.replace(b"\0", b""):
        raise content.error("this XML declares entities, which are not read; write them out")
    try:
        return ElementTree.fromstring(
            content.data.lstrip(), ElementTree.XMLParser(encoding=encoding)
        )
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise content.error(f"this is not sound XML ({error})") from None
