"""Runs every case file in a folder: python -m tests.acceptance FOLDER"""

import sys
from pathlib import Path

from cornex_runtime.telemetry.tracing import configure_logging
from tests.acceptance.harness import run_folder

configure_logging("error")
sys.exit(0 if run_folder(Path(sys.argv[1])) else 1)
