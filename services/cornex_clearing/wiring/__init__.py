"""Puts clearing together, layer by layer. It has no rule of its own.

Order matters twice. State is loaded in the order in which it is kept, and may use what was loaded before it.
The handlers of one event run in the order in which they are registered.
"""

from cornex_clearing.calls.pipeline import RequestPipeline
from cornex_clearing.routing import ClearingRouter
from cornex_clearing.wiring.day_steps import wire_day_steps
from cornex_clearing.wiring.defaults import wire_defaults
from cornex_clearing.wiring.dues import wire_dues
from cornex_clearing.wiring.events import (
    follow_charges,
    follow_other_shards,
    follow_prices,
    follow_registry,
    follow_trading,
    revalue_on_changes,
)
from cornex_clearing.wiring.registers import wire_registers
from cornex_clearing.wiring.risk import wire_risk
from cornex_clearing.wiring.serving import (
    serve_accounts,
    serve_collateral,
    serve_membership,
    serve_porting,
    serve_stock,
    serve_the_day,
)
from cornex_clearing.wiring.settlement_day import wire_settlement_day
from cornex_clearing.wiring.upkeep import Upkeep
from cornex_reference.wiring import wire_directory
from cornex_runtime.events.markers import Markers
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory = wire_directory(runtime, service)
    registers = wire_registers(service, directory, runtime.settings.venue, runtime.shard)
    risk = wire_risk(service, registers)
    dues = wire_dues(service, registers, risk)
    day = wire_settlement_day(service, registers, risk, dues)
    handling = wire_defaults(service, registers, risk, dues, day)
    markers = Markers(runtime.name, runtime.settings.shards, service)
    upkeep = Upkeep(registers, dues, day, handling)

    service.on_order_path = True
    service.starters += [day.timetable.start, upkeep.follow_calendar, handling.defaults.review]
    wire_day_steps(service, registers, risk, dues, day, handling, upkeep)
    follow_trading(service, risk, dues, day, handling, registers.halts)
    follow_charges(service, dues, day, upkeep)
    follow_prices(service, registers, handling, markers, upkeep)
    follow_registry(service, registers, markers)
    revalue_on_changes(service, risk, upkeep)
    if runtime.shard_count > 1:
        service.router = ClearingRouter(runtime, directory)
        follow_other_shards(service, runtime.shard, dues, day, handling, upkeep)

    pipeline = RequestPipeline(runtime, service, directory, upkeep.review)
    serve_accounts(runtime, pipeline, registers, risk, dues, day)
    serve_membership(service, pipeline, registers, day)
    serve_stock(runtime, pipeline, registers, upkeep)
    serve_collateral(runtime, pipeline, registers, dues, day)
    serve_porting(runtime, pipeline, registers, risk, dues, day, handling)
    serve_the_day(runtime, pipeline, registers, day, handling)
