"""The baseline: parses each batch, order or bid and sends it back. Prints its port, and stops when its input closes."""

import asyncio
import subprocess
import sys
from contextlib import contextmanager

import grpc
import uvloop

from cornex.api.matching.v1.lot_session_pb2 import BidOnLotRequest
from cornex.api.matching.v1.matching_pb2 import OrderBatch, PlaceOrderRequest


async def echo(batches, context):
    async for batch in batches:
        await context.write(batch)


async def echo_one(request, _):
    return request


def unary(kind):
    return grpc.unary_unary_rpc_method_handler(echo_one, kind.FromString, kind.SerializeToString)


async def serve():
    handlers = {
        "Echo": grpc.stream_stream_rpc_method_handler(echo, OrderBatch.FromString, OrderBatch.SerializeToString),
        "EchoBid": unary(BidOnLotRequest),
        "EchoOrder": unary(PlaceOrderRequest),
    }
    server = grpc.aio.server(handlers=[grpc.method_handlers_generic_handler("bench.Echo", handlers)])
    port = server.add_insecure_port("127.0.0.1:0")
    await server.start()
    print(port, flush=True)
    await asyncio.to_thread(sys.stdin.read)
    await server.stop(0)


@contextmanager
def echo_server():
    """Runs this module in a process of its own, and gives its address."""
    with subprocess.Popen([sys.executable, "-m", __name__], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        yield f"127.0.0.1:{int(server.stdout.readline())}"


if __name__ == "__main__":
    uvloop.run(serve())
