"""Whatever happens to a file, we get a sound city or our own error."""

import gzip
import io
import os
import re
import tempfile
import tracemalloc
import warnings
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios.cities.build  # noqa: F401  Its libraries' memory is not what is measured.
from scenarios.errors import InputError
from tests.scenarios.cities import samples
from tests.scenarios.cities.samples import BY_POINT, BY_ZONE, load, rides, write

ODD = [
    *("", " ", "-1", "0", "1e308", "-1e308", "1e-320", "1e999", "nan", "inf", "-inf", "9" * 30),
    *("99999999999", "1,234", "1.234", "1,5", "x", "²", "٣", "\0", '"', "\n", ";", ":", ",", "\t"),
    *("<", ">", "~", "Origin", "true", "0000-00-00", "9999-12-31 23:59:59", "01/02/2016", "\ufeff"),
]


def omx():
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file["data/time"], file["data/trips"] = samples.FREE_TIME, samples.DEMAND
        file["lookup/taz"] = [5, 6, 7]
    return buffer.getvalue()


def cities():
    """Each city's files, and keys that name some of them."""
    nodes = "node x y ;\n" + "".join(f"{n} -87.{60 + n} 41.8 ;\n" for n in range(1, 6))
    road = {"length": 1200, "highway": "primary", "maxspeed": "['30', '50']"}
    graph = samples.graphml(samples.both_ways((0, 1, road), (1, 2, road | {"travel_time": 90})))
    by_point, by_zone = (
        rides()[columns][::3].to_csv(index=False) for columns in (BY_POINT, BY_ZONE)
    )
    zones = "zone,lon,lat\n" + "".join(f"{n},-73.98,{y}\n" for n, y in samples.STOPS.items())
    replay = {"replay_start": "2016-03-14 07:00"}
    streets = {
        "node.csv": "node_id,x_coord,y_coord,zone_id\n1,4.4,52,1\n2,4.4,52.01,2\n3,4.4,52.02,2\n",
        "link.csv": "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity\n"
        "1,1,2,false,1200,36,1,900\n2,2,3,false,1200,36,2,900\n",
        "link_performance.csv": "link_id,volume\n1,500\n2,700\n",
    }
    return {
        "tntp": (samples.tntp() | {"Town_node.tntp": nodes}, {}),
        "tntp without trips": (samples.without(samples.tntp(), "trips"), {}),
        "gmns": (samples.gmns(), {}),
        "gmns with speeds": (streets, {}),
        "graphml": ({"town.graphml": graph}, {}),
        "omx": ({"skims.omx": omx()}, {}),
        "square": ({"time.csv": ",1,2,3\n1,0,6,1\n2,8,0,1\n3,1,1,0\n"}, {}),
        "long": ({"skims.csv": "from,to,miles,minutes,trips\n1,2,5,9,7\n2,1,6,8,3\n"}, {}),
        "log of points": ({"trips.csv": by_point}, replay),
        "log of zones": ({"trips.csv": by_zone}, {}),
        "zone file": ({"trips.csv": by_zone, "zone_file": zones}, {}),
        "suppliers": ({"trips.csv": by_point, "supplier_log": by_point}, replay),
        "gzip": ({"trips.csv.gz": gzip.compress(by_zone.encode(), mtime=0)}, {}),
        "parquet": ({"trips.parquet": rides().to_parquet()}, {}),
    }


CITIES = cities()


def damaged(data, content):
    """One cut, stray byte, lost or doubled line, or odd value."""
    pick = data.draw(st.randoms(use_true_random=True))
    at = pick.randrange(len(content) + 1)
    lines = content.split(b"\n")
    line = pick.randrange(len(lines))
    words = [word.span() for word in re.finditer(rb"[\w.-]+", content)] or [(0, 0)]
    (start, end), odd = pick.choice(words), pick.choice(ODD).encode()
    return pick.choice(
        [
            content[:at],
            content[:at] + pick.randbytes(1) + content[at + 1 :],
            b"\n".join(lines[:line] + lines[line + 1 :]),
            b"\n".join(lines[: line + 1] + lines[line:]),
            content.replace(content[start:end], odd) if end > start else odd,
            *[content[:start] + odd + content[end:]] * 3,
        ]
    )


@pytest.mark.parametrize("kind", CITIES)
@settings(max_examples=int(os.environ.get("DAMAGE_EXAMPLES", "40")))
@given(data=st.data())
def test_damage_gives_a_sound_city_or_our_error(kind, data):
    files, keys = CITIES[kind]
    files = {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}
    for name in data.draw(st.lists(st.sampled_from(list(files)), min_size=1, max_size=3)):
        files[name] = damaged(data, files[name])
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="error"):
        named = {name: Path(folder, name) for name in files if "." not in name}
        tracemalloc.start()
        try:
            city = load(write(Path(folder), files), **keys, **named)
        except InputError as error:
            city = None
            assert len(str(error)) < 600  # noqa: PT017
        finally:
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
    assert peak < 100e6
    if city is not None:
        check_sound(city)


def check_sound(city):
    for table in (city.distance, city.time):
        assert (table >= 0).all()
        assert not table.diagonal().any()
        assert np.isfinite(table[city.demand > 0]).all()
    assert (np.isinf(city.distance) == np.isinf(city.time)).all()
    assert (city.demand >= 0).all()
    assert 0 < city.demand.sum() < np.inf
    for log in city.logs:
        assert log.read == log.used + sum(log.dropped.values())
    if city.logs:
        assert city.demand.sum() == city.logs[0].used


@pytest.mark.parametrize("kind", CITIES)
def test_the_undamaged_files_load(tmp_path, kind):
    files, keys = CITIES[kind]
    named = {name: tmp_path / name for name in files if "." not in name}
    check_sound(load(write(tmp_path, files), **keys, **named))
