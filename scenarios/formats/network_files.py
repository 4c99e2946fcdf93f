"""Which files of a folder make up a TNTP network, or a network in tables."""

import re
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.sources import TABLE_ENDINGS, Sources, ending, listing, stem, tntp_role
from scenarios.formats.tntp.strays import tntp_files
from scenarios.settings.city_keys import CitySettings

_OPTIONAL = ("demand", "config", "use_group", "link_performance")
_TABLE = re.compile(
    r"(?:(?P<prefix>.*)[_\-. ])?"
    r"(?:(?P<node>node|vertice|junction|intersection)|link|edge|arc|road|street)(?:s|[_\- ]?list)?"
)


def find_tntp(folder: Path, settings: CitySettings, chosen: Path | None) -> Sources:
    """The TNTP network in a folder. `chosen` is the one of its files that the user named."""
    roles = tntp_files(folder)
    nets = [path for path, (_, role) in roles.items() if role == "net"]
    alone = len(nets) == 1 and (chosen is None or tntp_role(chosen)[0] == roles[nets[0]][0])
    if chosen is not None:
        prefix, role = tntp_role(chosen)
        nets = [chosen] if role in ("net", "") else [net for net in nets if roles[net][0] == prefix]
    if not nets:
        raise InputError(f"{folder} has no network file. Expected one named like City_net.tntp.")
    if len(nets) > 1:
        names = ", ".join(path.name for path in nets[:6])
        raise InputError(f"{folder} holds several networks. Name one of their files: {names}.")
    prefix = tntp_role(nets[0])[0]
    name = folder.resolve().name
    if chosen is not None:
        # The prefix in the file's own letter case.
        name = stem(nets[0])[: len(prefix)] or stem(nets[0])
    sources = Sources(name, "tntp", {"net": nets[0]}, [folder])
    for role in ("flow", "node") if settings.demand else ("flow", "node", "trips"):
        candidates = [path for path, named in roles.items() if named == (prefix, role)]
        if not candidates and alone and chosen is None:
            candidates = [path for path, named in roles.items() if named[1] == role]
        candidates = [chosen] if chosen is not None and chosen in candidates else candidates
        if len(candidates) > 1:
            names = ", ".join(path.name for path in candidates[:6])
            fix = "Set `demand` to one" if role == "trips" else "Keep one"
            raise InputError(f"{folder} holds several {role} files. {fix} of {names}.")
        if candidates:
            sources.files[role] = candidates[0]
    return sources


def table_role(path: Path) -> tuple[str, str]:
    """The network's name and the table's role: `delft_edges.csv` gives `delft` and `link`."""
    name = stem(path).lower()
    if ending(path) not in TABLE_ENDINGS:
        return "", ""
    if match := _TABLE.fullmatch(name):
        return match["prefix"] or "", "node" if match["node"] else "link"
    return "", name if name in _OPTIONAL else ""


def find_gmns(folder: Path, settings: CitySettings, chosen: Path | None = None) -> Sources | None:
    """The tables of nodes and links in a folder, if it has them, and GMNS's optional tables.

    Args:
        folder: A folder, an archive or a workbook.
        settings: With `demand` set, the folder's own demand isn't read.
        chosen: The one of its tables that the user named.

    Raises:
        InputError: It has several networks, or only one of the two tables.
    """
    by_role: dict[tuple[str, str], list[Path]] = {}
    for path in listing(folder):
        by_role.setdefault(table_role(path), []).append(path)
    whole = [name for name, role in by_role if role == "node" and (name, "link") in by_role]
    prefix = whole[0] if whole and "" not in whole else ""
    if chosen is not None:
        prefix = table_role(chosen)[0]
    if prefix and chosen is None and len(whole) > 1:
        names = ", ".join(by_role[name, "link"][0].name for name in whole[:6])
        raise InputError(f"{folder} holds several networks. Name one of their files: {names}.")
    if prefix not in whole:
        _refuse_half(folder, by_role, chosen)
        return None
    files = {role: _one_of(by_role[prefix, role], folder, chosen) for role in ("node", "link")}
    optional = [role for role in _OPTIONAL if not (role == "demand" and settings.demand)]
    for role in () if prefix else optional:
        paths = [path for path in by_role.get(("", role), []) if _is_table(path, files["link"])]
        if paths:
            files[role] = _one_of(paths, folder, chosen)
    return Sources(prefix or folder.resolve().name, "gmns", files, [folder])


def _refuse_half(
    folder: Path, by_role: dict[tuple[str, str], list[Path]], chosen: Path | None
) -> None:
    """A lone table that is named as GMNS's are. Edges alone may well be pairs of zones."""
    for role, other in (("node", "link"), ("link", "node")):
        paths = [path for path in by_role.get(("", role), []) if role in path.name.lower()]
        if paths and (chosen is None or not table_role(chosen)[0]):
            raise InputError(f"{folder} looks like a GMNS network, but has no {other}.csv.")


def _is_table(path: Path, links: Path) -> bool:
    """Beside CSV files, a `config.txt` is some tool's own."""
    return stem(path).lower() != "config" or ending(path) != ".txt" or ending(links) == ".txt"


def _one_of(paths: list[Path], folder: Path, chosen: Path | None) -> Path:
    if chosen in paths and chosen is not None:
        return chosen
    # An `edges.csv` beside a GMNS network is another tool's export of it.
    for usual in ("(node|link)s?", "edges?"):
        paths = [path for path in paths if re.fullmatch(usual, stem(path).lower())] or paths
    if len(paths) > 1:
        raise InputError(f"{folder} has both {paths[0].name} and {paths[1].name}. Keep one.")
    return paths[0]
