"""Embedding a font in a PDF. Reading the whole font for each figure took most of the time."""

from collections import UserDict
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any

from fontTools import subset
from fontTools.ttLib import newTable
from fontTools.ttLib.tables._g_l_y_f import Glyph

_PLACING = ("GSUB", "GPOS", "GDEF", "MATH", "kern")  # A PDF's letters are placed already.
_NAMELESS, _POST_HEADER = b"\x00\x03\x00\x00", 32  # the version of the table `post` that names no glyphs
_WINDOWS = 3  # The other platforms' character maps repeat this one's.


class _Glyphs(UserDict[str, Any]):
    """A font's outlines as bytes, each of which becomes a glyph when it is asked for."""

    def __getitem__(self, name: str) -> Any:
        if isinstance(outline := self.data[name], bytes):
            self.data[name] = Glyph(outline)
        return self.data[name]


class _Tables:
    """The large tables of a font, read once. Subsetting changes them, so it is given copies."""

    def __init__(self, font: Any) -> None:
        self._order, self._glyf, self._cmap, self._hmtx = font.getGlyphOrder(), font["glyf"], font["cmap"], font["hmtx"]
        self._outlines = {name: getattr(glyph, "data", b"") for name, glyph in self._glyf.glyphs.items()}
        self._maps = [each for each in self._cmap.tables if each.platformID == _WINDOWS] or self._cmap.tables
        for each in self._maps:
            each.ensureDecompiled()

    def lend(self, font: Any) -> None:
        font.setGlyphOrder(list(self._order))
        glyf, cmap, hmtx = map(copy, (self._glyf, self._cmap, self._hmtx))
        font["glyf"], font["cmap"], font["hmtx"] = glyf, cmap, hmtx
        glyf.setGlyphOrder(font.getGlyphOrder())
        glyf.glyphs = _Glyphs()
        glyf.glyphs.data.update(self._outlines)
        hmtx.metrics = dict(hmtx.metrics)
        cmap.tables = [_with_own_map(each) for each in self._maps]


def _with_own_map(table: Any) -> Any:
    twin = type(table)(table.format)
    vars(twin).update(vars(table), cmap=dict(table.cmap))
    return twin


_read: dict[tuple[str, int], _Tables] = {}


@contextmanager
def bare_fonts() -> Iterator[None]:
    """Matplotlib has no setting for this, so fontTools' loader is wrapped for the while."""
    load = subset.load_font

    def load_bare(file: Any, options: Any, *more: Any, **keywords: Any) -> Any:
        font = load(file, options, *more, **keywords)
        if all(table in font for table in ("glyf", "post", "cmap", "hmtx")) and isinstance(file, str):
            if (key := (str(file), options.font_number)) not in _read:
                _read[key] = _Tables(font)
            _read[key].lend(font)
            header, font["post"] = font.reader["post"][len(_NAMELESS) : _POST_HEADER], newTable("post")
            font["post"].decompile(_NAMELESS + header, font)
            for table in (table for table in _PLACING if table in font):
                del font[table]
        return font

    subset.load_font = load_bare
    try:
        yield
    finally:
        subset.load_font = load
