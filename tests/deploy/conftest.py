from pathlib import Path


def pytest_addoption(parser):
    """pytest offers it when tests/deploy is named on the command line."""
    parser.addoption("--values", action="append", type=Path, help="A values file to run the chart with; repeatable.")
