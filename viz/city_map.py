"""A map of a city: its roads, its zones' outlines, and the trips that start in them."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from numpy.typing import NDArray
from scipy.linalg import eigh

from scenarios.cities.city import City
from scenarios.errors import InputError
from scenarios.files import atomic
from viz.map_frame import busy_zones, map_aspect, map_scale, needs_close_up

_ENDINGS = (".png", ".svg", ".pdf")
_LANDMARKS = 300
_MOST_VECTOR_ROADS = 50_000
"""More would make an SVG or a PDF slow to open."""
_AREA_OF_ALL_DOTS = 6000
_LARGEST_DOT = 900
"""Both in square points."""


def zone_positions(city: City) -> NDArray[np.float64]:
    """Zones × 2: the city's coordinates, or else a layout in miles that fits its distances."""
    return city.coordinates if city.coordinates is not None else layout_from(city.distance)


def layout_from(distance: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points whose distances are close to these, by landmark scaling (de Silva and Tenenbaum).

    Which way is north can't be known. Pairs with no path count as far apart.
    """
    marks = np.linspace(0, len(distance) - 1, min(len(distance), _LANDMARKS)).astype(int)
    out, back = distance[:, marks], distance[marks].T
    apart = np.where(np.isfinite(out + back), (out + back) / 2, np.minimum(out, back))
    squared = np.minimum(apart, np.max(apart, where=np.isfinite(apart), initial=0)) ** 2
    mean = squared[marks].mean(axis=0)
    products = -(squared[marks] - mean - mean[:, None] + mean.mean()) / 2
    values, vectors = eigh(products, subset_by_index=(len(marks) - 2, len(marks) - 1))
    # An eigenvector's sign is the solver's to choose.
    vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), [0, 1]])
    real = values > 1e-9 * max(values[-1], 1e-9)
    axes = vectors * real / np.sqrt(np.where(real, values, 1.0))
    return np.asarray((mean - squared) @ axes[:, ::-1] / 2, dtype=np.float64)


def city_map(city: City) -> Figure:
    """The whole city, and beside it a close-up if most trips start in a small part.

    The area of each zone's dot is its share of the trips.
    """
    positions = zone_positions(city)
    busy = busy_zones(city, positions)
    panels = 2 if needs_close_up(city, positions, busy) else 1
    figure = Figure(figsize=(6 * panels + 1.5, 7.5), layout="constrained")
    whole, *close_ups = figure.subplots(1, panels, squeeze=False)[0]
    name = f"{city.name} (synthetic)" if city.format == "built-in" else city.name
    title = f"{name}\n{len(positions):,} zones, sized by the trips that start in them"
    whole.set_title(title, parse_math=False)
    whole.set_aspect(map_aspect(city), adjustable="datalim")
    _draw(whole, city, positions)
    for axes in close_ups:
        _draw(axes, city, positions)
        low, high = _square_around(positions[busy], map_aspect(city))
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=map_aspect(city))
        inside = ((low <= positions) & (positions <= high)).all(axis=1)
        axes.set_title(f"Where {city.demand[inside].sum() / city.demand.sum():.0%} of trips start")
        whole.add_patch(Rectangle(tuple(low), *(high - low), fill=False, ec="#d55e00", zorder=4))
    for axes in figure.axes:
        _add_scale(axes, city, positions)
    return figure


def _square_around(points: NDArray[np.float64], aspect: float) -> NDArray[np.float64]:
    """The lower left and the upper right corner, with a margin."""
    half = 0.55 * (np.ptp(points, axis=0) * [1, aspect]).max() / np.array([1, aspect])
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    return np.array([centre - half, centre + half])


def _add_scale(axes: Axes, city: City, positions: NDArray[np.float64]) -> None:
    if (scale := map_scale(city, positions)) is None:
        return
    miles_per_x = scale.miles / map_aspect(city)
    longest_bar = (
        miles_per_x * max(np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim()) * map_aspect(city)) / 4
    )
    power = 10 ** np.floor(np.log10(longest_bar))
    miles = power * max((step for step in (2, 5) if step * power <= longest_bar), default=1)
    label = "1 mile" if miles == 1 else f"{miles:g} miles"
    label = f"about {label} by road" if scale.by_road else label
    axes.add_artist(
        AnchoredSizeBar(
            axes.transData, miles / miles_per_x, label, "lower left", pad=0.5, frameon=False
        )
    )


def _draw(axes: Axes, city: City, positions: NDArray[np.float64]) -> None:
    if city.roads is not None:
        width = float(np.clip(30 / np.sqrt(len(city.roads)), 0.2, 1.0))
        roads = LineCollection(list(city.roads), colors="#a8adb3", linewidths=width, zorder=1)
        roads.set_rasterized(len(city.roads) > _MOST_VECTOR_ROADS)
        axes.add_collection(roads)
    if city.outlines is not None:
        rings = city.outlines.rings()
        width = float(np.clip(10 / np.sqrt(len(city.zone_ids)), 0.2, 1.0))
        axes.add_collection(LineCollection(rings, colors="#6b7785", linewidths=width, zorder=1))
    x, y = positions.T
    share = city.demand.sum(axis=1) / city.demand.sum()
    axes.scatter(x, y, s=1.5, c="#33404d", linewidths=0, zorder=2)
    area = share * min(_AREA_OF_ALL_DOTS, _LARGEST_DOT / share.max())
    axes.scatter(x, y, s=area, c="#0072b2", alpha=0.55, linewidths=0, zorder=3)
    axes.spines[["top", "right"]].set_visible(False)
    axes.ticklabel_format(useOffset=False, style="plain")
    if city.coordinates is None:
        axes.set(xlabel="miles (laid out from distances: the files have no coordinates)")
        axes.set(ylabel="miles")
    elif city.geographic:
        axes.set(xlabel="longitude", ylabel="latitude")
    else:
        unit = "miles" if city.units.get("coordinates") == "mile" else "as in the files"
        axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")


def check_map_file(path: Path) -> None:
    """Refuse a name that a map can't be saved under."""
    if path.suffix.lower() not in _ENDINGS:
        raise InputError(f"A map's name ends in .png, .svg or .pdf, but got {path}.")
    if path.exists():
        raise InputError(f"{path} exists already. Remove it, or choose another name.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent} to save the map in.")


def save_map(city: City, path: Path) -> None:
    """Write the map as PNG, SVG or PDF, to a file that doesn't exist yet."""
    check_map_file(path)
    try:
        with atomic(path) as scratch:
            city_map(city).savefig(scratch, dpi=150)
    except OSError as error:
        raise InputError(f"Can't write {path}: {error.strerror}.") from None
