"""Measuring each label once. Matplotlib measures a tick's about ten times, and again in the next figure."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.text import Text

_METHOD = "_get_layout"
# With the font and the renderer, these settle a label's box. Older versions lack the last two.
_SETTINGS = (
    *("_text", "_horizontalalignment", "_verticalalignment", "_multialignment", "_linespacing", "_rotation"),
    *("_rotation_mode", "_usetex", "_parse_math", "_features", "_language"),
)
_MOST = 10_000
_known: dict[tuple[Any, ...], Any] = {}


@contextmanager
def measuring_once() -> Iterator[None]:
    """For figures in our theme. Matplotlib has no setting for this, so its method is wrapped for the while."""
    if (measure := getattr(Text, _METHOD, None)) is None:
        yield
        return

    def recall(text: Any, renderer: Any) -> Any:
        if text.get_wrap() or text.get_transform_rotates_text():  # These depend on where they stand.
            return measure(text, renderer)
        settings = map(vars(text).get, _SETTINGS)
        ruler = renderer.get_text_width_height_descent.__func__  # PDF and SVG share the renderer's class.
        key = (ruler, text.figure.dpi, hash(text.get_fontproperties()), *settings)
        if key not in _known:
            _known[key] = measure(text, renderer)
        return _known[key]

    if len(_known) > _MOST:
        _known.clear()
    setattr(Text, _METHOD, recall)
    try:
        yield
    finally:
        setattr(Text, _METHOD, measure)
