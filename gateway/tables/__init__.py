"""The one reader of the CSV and xlsx files that operators bring."""

from gateway.tables.errors import TableError
from gateway.tables.layouts import KINDS
from gateway.tables.reader import Row, read_table

__all__ = ["KINDS", "Row", "TableError", "read_table"]
