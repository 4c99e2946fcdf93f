"""How somebody is put on a map."""

import math
from typing import NamedTuple

from viz.dashboard.state.playback import Side

GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
"""Turning by it again and again spreads people evenly around a zone."""


class Mark(NamedTuple):
    """Somebody on a map. There may be thousands, so the page gets each as a plain list."""

    x: int
    y: int
    nudge_x: float
    """In pixels, whereas `x` and `y` are in the map's units."""
    nudge_y: float
    side: Side
    number: int
    look: str
    """Its classes in the style sheet."""
    title: str
    in_focus: bool
