"""What is put off at start-up behaves as if it had not been. Each test needs a process that has used none of it."""

import subprocess
import sys


def run(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_model_is_made_once_on_first_use_and_is_an_ordinary_dataclass():
    run("""
import dataclasses, pickle, typing
from concurrent.futures import ThreadPoolExecutor
from cornex import Client, models
from cornex.api import models as generated

assert "OrderBatch" not in vars(generated) and {"OrderBatch", "Side"} <= set(dir(models))
(batch_class,) = set(ThreadPoolExecutor(8).map(getattr, [models, generated] * 4, ["OrderBatch"] * 8))
assert typing.get_args(typing.get_type_hints(batch_class)["commands"]) == (models.OrderCommand,)
batch = batch_class(commands=(models.OrderCommand(),))
assert pickle.loads(pickle.dumps(batch)) == dataclasses.replace(batch) and not hasattr(batch, "__dict__")
assert not hasattr(models, "Nothing") and "Invoice" not in vars(generated)

from cornex.models import *
assert dataclasses.is_dataclass(Invoice) and OrderBatch is batch_class and typing.get_args(Side) == ("buy", "sell")
""")


def test_aiohttp_is_imported_only_when_nats_wants_websockets():
    run("""
import sys
import cornex.client, cornex_runtime.cluster.host
from nats.aio import transport

assert "aiohttp" not in sys.modules
assert transport.aiohttp.ClientSession is sys.modules["aiohttp"].client.ClientSession
""")
