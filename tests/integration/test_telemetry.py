import json
from concurrent.futures import ThreadPoolExecutor

import grpc
from opentelemetry.proto.collector.metrics.v1 import metrics_service_pb2, metrics_service_pb2_grpc
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2, trace_service_pb2_grpc

from cornex_matching.domain.books.engine import Engine
from cornex_runtime.storage.database import open_engine, shown_url
from cornex_runtime.storage.reader import Reader
from tests.command_line import Up
from tests.market import refused


class Collector:
    def __init__(self):
        self.spans, self.metrics = [], set()

    def Export(self, request, _):
        if isinstance(request, trace_service_pb2.ExportTraceServiceRequest):
            self.spans += [
                span for each in request.resource_spans for scope in each.scope_spans for span in scope.spans
            ]
            return trace_service_pb2.ExportTraceServiceResponse()
        self.metrics |= {
            m.name for each in request.resource_metrics for scope in each.scope_metrics for m in scope.metrics
        }
        return metrics_service_pb2.ExportMetricsServiceResponse()


def test_one_trace_follows_an_order_through_the_services_and_logs_are_json_without_secrets(tmp_path):
    collector, server = Collector(), grpc.server(ThreadPoolExecutor(2))
    trace_service_pb2_grpc.add_TraceServiceServicer_to_server(collector, server)
    metrics_service_pb2_grpc.add_MetricsServiceServicer_to_server(collector, server)
    environment = {"OTEL_EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"}
    server.start()
    try:
        arguments = "--clock", "simulated", "--processes", "--log-level", "info"
        with Up(tmp_path / "exchange", *arguments, environment=environment) as up, up.client("mill") as mill:
            mill.buy("68.45", 1, contract="BR-6.27")
            assert mill.clearing.get_account().unpaid_charges > 0
    finally:
        server.stop(0)

    charges = [span for span in collector.spans if span.name == "clearing applies fees events"]
    trace_id = max(
        charges, key=lambda span: span.start_time_unix_nano
    ).trace_id  # The sample's subscriptions come first.
    assert {span.name.rpartition("/")[2] for span in collector.spans if span.trace_id == trace_id} >= {
        "PlaceOrder",
        "CheckOrders",
        "clearing applies matching events",
        "fees applies matching events",
    }
    assert collector.metrics >= {"cornex.rpc.duration", "cornex.commit.commands"}
    log = up.errors.read_text()
    assert [json.loads(line)["event"] for line in log.splitlines()].count("serving") == 7
    identity = json.loads((up.folder / "exchange.json").read_text())
    assert not [
        s for s in (identity["signing_key"], identity["nats_password"], *identity["passwords"].values()) if s in log
    ]


def test_a_failure_is_logged_with_the_id_of_its_trace(sqlite_market, monkeypatch, caplog):
    a, trace_id = sqlite_market.trader("A"), "4bf92f3577b34da6a3ce929d0e0e4736"
    a.buy(99, 1)
    a._transport._session.metadata += (("traceparent", f"00-{trace_id}-00f067aa0ba902b7-01"),)
    monkeypatch.setattr(Engine, "cancel_all", lambda *_: 1 / 0)
    monkeypatch.setattr(Reader, "page", lambda *_: 1 / 0)
    for failing in (a.matching.cancel_orders, lambda: list(a.matching.list_offers())):
        with refused("INTERNAL"):
            failing()
    logged = [(each.msg["event"], each.msg["trace_id"]) for each in caplog.records if each.levelname == "ERROR"]
    assert logged == [("rolled back", trace_id), ("RPC failed", trace_id)]


def test_an_error_about_a_database_shows_no_password():
    engine = open_engine("postgresql://fees:one@127.0.0.1/fees?password=two")
    assert shown_url(engine) == "postgresql+psycopg://fees:***@127.0.0.1/fees"
