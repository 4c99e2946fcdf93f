"""Tables as people and portals save them. Every table that menumatch reads comes through here."""

from scenarios.formats.tables.names import label
from scenarios.formats.tables.reader import TableFile
from scenarios.formats.tables.table import Table

__all__ = ["Table", "TableFile", "label"]
