from cornex.api.matching.v1 import matching_pb2 as api
from cornex_matching.books.live_books import LiveBooks
from cornex_matching.order_entry.mass_cancel import MassCancel
from cornex_matching.order_entry.queue import OrderQueue
from cornex_matching.order_entry.round_context import RoundContext
from cornex_matching.order_entry.round_loop import RoundLoop
from cornex_matching.order_entry.rpc import OrderRpcs
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service, Write


def wire_order_entry(runtime: Runtime, service: Service, directory: Directory, books: Kept[LiveBooks]) -> None:
    queue = OrderQueue(runtime.settings.limits.queue_size)
    context = RoundContext(books, runtime.receipts, directory, runtime.shard)
    rpcs, mass_cancel = OrderRpcs(runtime, queue, context), MassCancel(directory, books, queue.note_trading)

    async def run_rounds() -> None:
        await RoundLoop(queue, context, runtime.writer, runtime.peers).serve(runtime.epoch)

    service.tasks.append(run_rounds)
    service.queues["orders"] = queue.waiting_submissions
    service.cancels |= {api.CancelOrderRequest, api.CancelOrdersRequest}
    service.call(api.PlaceOrderRequest, rpcs.place_order)
    service.call(api.PlaceCombinedOrderRequest, rpcs.place_combined_order)
    service.call(api.ReplaceOrderRequest, rpcs.replace_order)
    service.call(api.CancelOrderRequest, rpcs.cancel_order)
    service.stream(api.OrderBatch, rpcs.submit_batches)
    service.prepared_write(api.CancelOrdersRequest, Write(mass_cancel.cancel_orders, mass_cancel.begin))
