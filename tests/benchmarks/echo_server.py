"""The baseline: parses each batch and sends it back. Prints its port, and stops when its standard input closes."""

import asyncio
import sys

import grpc
import uvloop

from cornex.api.matching.v1.matching_pb2 import OrderBatch


async def echo(batches, context):
    async for batch in batches:
        await context.write(batch)


async def serve():
    handler = grpc.stream_stream_rpc_method_handler(echo, OrderBatch.FromString, OrderBatch.SerializeToString)
    server = grpc.aio.server(handlers=[grpc.method_handlers_generic_handler("bench.Echo", {"Echo": handler})])
    port = server.add_insecure_port("127.0.0.1:0")
    await server.start()
    print(port, flush=True)
    await asyncio.to_thread(sys.stdin.read)
    await server.stop(0)


uvloop.run(serve())
