"""The `cornex` command, the local launcher and the demo."""

import gc

# Python collects after every 700 new objects, which takes about a tenth of the command's start.
gc.set_threshold(20_000)
