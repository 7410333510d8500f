"""Bounds on an import, which the reader of files and the services share."""

MAX_FILE_BYTES = 4 * 2**20
# An import is one command, so it holds up its service's writer; and an answer that refuses every row fits one message.
MAX_IMPORT_ROWS = 2000
