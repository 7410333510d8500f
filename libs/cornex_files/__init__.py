"""The files that users bring: one reader for XLSX, XLS and CSV, templates, and the calls that import what was read."""

from cornex_core.import_limits import MAX_FILE_BYTES as MAX_BYTES
from cornex_core.import_limits import MAX_IMPORT_ROWS as MAX_ROWS
from cornex_files.columns import Column, Kind
from cornex_files.kinds import KINDS
from cornex_files.problems import Problem
from cornex_files.reader import Reading, Row, read_file
from cornex_files.submission import Outcome, submit, submit_blocking
from cornex_files.templates import template

__all__ = [
    "KINDS",
    "MAX_BYTES",
    "MAX_ROWS",
    "Column",
    "Kind",
    "Outcome",
    "Problem",
    "Reading",
    "Row",
    "read_file",
    "submit",
    "submit_blocking",
    "template",
]
