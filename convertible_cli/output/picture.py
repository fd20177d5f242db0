"""Turn a chart into the bytes of a picture. Only here is matplotlib set up."""

import logging
import os
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from typing import Any

from convertible_cli.messages import Notice

# Its notes on font caches and folders are not the user's concern.
logging.getLogger("matplotlib").setLevel(logging.ERROR)

# Jupyter exports a backend that another environment may lack, and then matplotlib fails as it loads.
# Drawing to a file needs none. The setting is put back for a caller who draws charts of their own.
_was_loaded = "matplotlib" in sys.modules
_backend = os.environ.pop("MPLBACKEND", None)
try:
    import matplotlib.style
    from matplotlib.figure import Figure
finally:
    if _backend is not None:
        os.environ["MPLBACKEND"] = _backend
if _backend and not _was_loaded:
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend

Chart = Callable[[Figure], None]
"""Draws on an empty figure, whose width it must suit."""

_STYLE: dict[str, Any] = {
    "font.size": 9.5,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#667085",
    "axes.axisbelow": True,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.formatter.useoffset": False,
    "grid.color": "#E4E7EC",
    "legend.frameon": False,
    "figure.titlesize": 11,
    "figure.titleweight": "bold",
}
# No dates, so that the same input gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
}


def render(chart: Chart, kind: str, width: float = 7.2, salt: str = "convert") -> tuple[bytes, list[Notice]]:
    """The picture as "png", "svg" or "pdf", and any warnings. `salt` keeps a page's SVG ids apart."""
    written = BytesIO()
    style = matplotlib.style.context(["default", _STYLE | {"svg.hashsalt": salt}])
    with style, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = Figure(figsize=(width, 2.2 + width / 4), layout="constrained")
        chart(figure)
        figure.savefig(written, format=kind, dpi=150, metadata=_METADATA[kind])
    lacks_letters = any("missing from font" in str(warning.message) for warning in caught)
    if kind == "svg" or not lacks_letters:
        return written.getvalue(), []
    text = "The chart's font lacks some letters of the names. Plot to .svg, which uses the viewer's fonts."
    return written.getvalue(), [Notice("missing-letters", text)]
