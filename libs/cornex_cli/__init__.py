"""The `cornex` command, the local launcher and the demo."""

import atexit
import gc

# Python collects after every 700 new objects, which takes about a tenth of the command's start.
gc.set_threshold(50_000)
# Otherwise the last collections take every imported module apart, just before the system frees it all.
atexit.register(gc.freeze)
