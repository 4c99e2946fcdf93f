from scenarios.formats.tables import TableFile
from scenarios.formats.tables.layout import normalise


def read_table(path, required=()):
    """Every named column under its normalised name. The `required` may be spelt in any way."""
    file = TableFile(path, required)
    columns = {name: file.need(name) for name in required}
    for position, name in enumerate(file.header):
        if normalise(name) and position not in columns.values():
            columns.setdefault(normalise(name), position)
    return file.read(columns, pad=True)
