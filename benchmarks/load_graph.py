"""Load generated road graphs of 100,000 nodes, and of a tenth of that, with an empty cache.

Target: under two minutes. Each graph is a grid of two-way streets with no zones, written as OSMnx
GraphML and as GMNS. Loading includes making 200 zones and both skims.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from load_timing import cold_load

HEAD = '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
KEYS = {"node": "x y street_count", "edge": "osmid name highway oneway length maxspeed geometry"}
METRES_A_DEGREE_EAST, METRES_A_DEGREE_NORTH = 68_500, 111_200  # At 52° north.
WINDING = 1.05
"""A street's length against the straight line."""


def grid(width: int, height: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Blocks of about 100 m, with a quarter of the streets missing, as in a real town."""
    rng = np.random.default_rng(0)
    node = np.arange(width * height).reshape(height, width)
    x = 4.3 + 0.00146 * (node % width + rng.normal(0, 0.1, node.shape)).ravel()
    y = 52.0 + 0.0009 * (node // width + rng.normal(0, 0.1, node.shape)).ravel()
    pairs = np.hstack(
        [[node[:, :-1].ravel(), node[:, 1:].ravel()], [node[:-1].ravel(), node[1:].ravel()]]
    )
    pairs = pairs[:, rng.random(pairs.shape[1]) < 0.75]
    tail, head = np.hstack([pairs, pairs[::-1]])
    metres_east = METRES_A_DEGREE_EAST * (x[tail] - x[head])
    metres_north = METRES_A_DEGREE_NORTH * (y[tail] - y[head])
    links = {
        "from_node_id": tail,
        "to_node_id": head,
        "directed": True,
        "length": WINDING * np.hypot(metres_east, metres_north),
        "free_speed": rng.choice([30, 50, 70], len(tail)),
    }
    return pd.DataFrame({"node_id": node.ravel(), "x_coord": x, "y_coord": y}), pd.DataFrame(links)


def write_gmns(folder: Path, nodes: pd.DataFrame, links: pd.DataFrame) -> Path:
    nodes.to_csv(folder / "node.csv", index=False)
    links.to_csv(folder / "link.csv", index_label="link_id")
    return folder


def write_graphml(folder: Path, nodes: pd.DataFrame, links: pd.DataFrame) -> Path:
    def data(**values: object) -> str:
        return "".join(f'  <data key="{key}">{value}</data>\n' for key, value in values.items())

    points = [f"{x:.7f} {y:.7f}" for _, x, y in nodes.itertuples(index=False)]
    with (path := folder / "town.graphml").open("w") as file:
        file.write(HEAD)
        for tag, keys in KEYS.items():
            for key in keys.split():
                file.write(f'<key id="{key}" for="{tag}" attr.name="{key}" attr.type="string"/>\n')
        file.write('<graph edgedefault="directed">\n')
        for node, point in enumerate(points):
            x, y = point.split()
            file.write(f'<node id="{node}">\n{data(x=x, y=y, street_count=3)}</node>\n')
        for way, tail, head, _, length, speed in links.itertuples():
            # As OSMnx writes them: mostly one limit, but also a list of them, or none.
            limits = (speed, speed, f"['{speed}', '50']", "")
            cells = data(
                osmid=way,
                name=f"Street {way}",
                highway="residential",
                oneway=False,
                length=length,
                maxspeed=limits[way % len(limits)],
                geometry=f"LINESTRING ({points[tail]}, {points[head]})",
            )
            file.write(f'<edge source="{tail}" target="{head}" id="0">\n{cells}</edge>\n')
        file.write("</graph></graphml>\n")
    return path


def main() -> None:
    for name, write in (("GraphML", write_graphml), ("GMNS", write_gmns)):
        loads = []
        for width, height in ((100, 100), (400, 250)):
            nodes, links = grid(width, height)
            with tempfile.TemporaryDirectory() as folder:
                loads.append(cold_load(write(Path(folder), nodes, links)))
            print(
                f"{name:<8}{len(nodes):>8,} nodes, {len(links):>7,} links: {loads[-1]}", flush=True
            )
        small, large = loads
        print(
            f"  ten times the nodes: {large.seconds / small.seconds:.1f} times the time "
            f"({large.cpu_seconds / small.cpu_seconds:.1f} in CPU)"
        )


if __name__ == "__main__":
    main()
