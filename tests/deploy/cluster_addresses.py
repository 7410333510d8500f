"""Services' addresses. As in a cluster, each connection goes to the next pod that is selected and ready."""

import asyncio
import threading
from contextlib import suppress
from functools import partial
from itertools import count


class ClusterAddresses:
    def __init__(self, pods):
        self._pods = pods
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._servers = []

    def _wait(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(30)

    def open(self, service, address):
        for port in service["spec"]["ports"]:
            connect = partial(self._connect, service["spec"]["selector"], port["targetPort"], count())
            self._servers.append(self._wait(asyncio.start_server(connect, address, port["port"])))

    async def _connect(self, selector, port, turns, reader, writer):
        with suppress(OSError, asyncio.CancelledError):
            selected = [pod for pod in list(self._pods) if selector.items() <= pod.labels.items()]
            if ready := [pod for pod in selected if await asyncio.to_thread(pod.is_ready)]:
                pod = ready[next(turns) % len(ready)]
                from_pod, to_pod = await asyncio.open_connection(pod.address, pod.port(port))
                await asyncio.gather(_copy(reader, to_pod), _copy(from_pod, writer))
        writer.close()

    def close(self):
        async def end():
            for server in self._servers:
                server.close()
            connections = asyncio.all_tasks() - {asyncio.current_task()}
            for task in connections:
                task.cancel()
            await asyncio.gather(*connections, return_exceptions=True)

        self._wait(end())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


async def _copy(reader, writer):
    try:
        with suppress(OSError):
            while data := await reader.read(2**16):
                writer.write(data)
                await writer.drain()
    finally:
        writer.close()
