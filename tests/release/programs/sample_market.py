"""Loads the sample market into an exchange that `cornex serve` started empty. The loader uses only the public API."""

import asyncio
import sys
from datetime import datetime
from decimal import Decimal

from cornex import AsyncClient
from cornex.credentials import Credentials
from cornex_cli.sample_market import load_sample_market

began_at, contribution = datetime.fromisoformat(sys.argv[1]), Decimal(1_000_000)
asyncio.run(load_sample_market(AsyncClient.local, Credentials.read().passwords, began_at, contribution))
