"""Market-data subscribers, in a process of their own. They read the book's updates until their input closes."""

import asyncio
import json
import subprocess
import sys
from contextlib import contextmanager

import grpc
import uvloop

from cornex.api.matching.v1.matching_pb2 import WatchMarketRequest
from cornex.catalogue import rpc_of

SUBSCRIBERS = 200
CHANNELS = 10


async def watch(address, metadata, contract):
    """Updates are left unparsed, since real subscribers have machines of their own for that."""
    channels = [grpc.aio.insecure_channel(address, [("grpc.use_local_subchannel_pool", 1)]) for _ in range(CHANNELS)]
    path, request = rpc_of("matching", "WatchMarket").path, WatchMarketRequest(contract=contract).SerializeToString()
    streams = [channels[n % CHANNELS].unary_stream(path)(request, metadata=metadata) for n in range(SUBSCRIBERS)]

    async def read(stream):
        while await stream.read() is not grpc.aio.EOF:
            pass

    await asyncio.gather(*(stream.read() for stream in streams))
    readers = [asyncio.create_task(read(stream)) for stream in streams]
    print("watching", flush=True)
    await asyncio.to_thread(sys.stdin.read)
    if ended := [reader for reader in readers if reader.done()]:
        sys.exit(f"{len(ended)} subscribers were cut off: {ended[0].exception()}")
    await asyncio.gather(*(channel.close() for channel in channels))


@contextmanager
def subscribers(address, metadata, contract):
    command = [sys.executable, "-m", __name__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print(json.dumps([address, metadata, contract]), file=process.stdin, flush=True)
        process.stdout.readline()
        yield
    if process.returncode:
        sys.exit("The subscribers failed.")


if __name__ == "__main__":
    address, metadata, contract = json.loads(sys.stdin.readline())
    uvloop.run(watch(address, [tuple(pair) for pair in metadata], contract))
