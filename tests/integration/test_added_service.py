"""tests/example_service joins an exchange through a setting, with no change to the other services or the SDK."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from cornex_runtime.settings import STANDARD_SERVICES, StartError

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "tests/example_service"

# In a process of its own, since other tests walk every RPC that has been loaded.
SCENE = """
import sys
from dataclasses import replace
from pathlib import Path

import grpc

import cornex.api

folder = Path(sys.argv[1])
cornex.api.__path__.append(str(folder / "cornex/api"))

from cornex.api.common.v1.common_pb2 import ReadEventsRequest
from cornex.api.tally.v1.tally_pb2 import GetTurnoverRequest, SetMarkRequest
from cornex.catalogue import rpc_of
from cornex.errors import from_rpc_error
from cornex_cli.verify import verify
from cornex_runtime.settings import STANDARD_SERVICES
from cornex_runtime.telemetry.tracing import configure_logging
from tests.market import BRENT, Market, eventually

configure_logging("error")
market = Market(folder / "exchange").start()
try:
    buyer, seller = market.trader("A"), market.trader("B")
    seller.sell(100, 9)
    buyer.buy(100, 2)
    market.options = replace(market.options, settings={"services": [*STANDARD_SERVICES, "tally"]})
    market.restart()
    password = market.exchange.credentials.password_of("operator")
    token = market.operator.registry.sign_in(login="operator", password=password).token

    def call(name, request):
        with grpc.insecure_channel(market.exchange.address) as channel:
            try:
                return rpc_of("tally", name).stub(channel)(request, metadata=[("authorization", f"Bearer {token}")])
            except grpc.RpcError as error:
                return from_rpc_error(error)

    def traded():
        return getattr(call("GetTurnover", GetTurnoverRequest(contract=BRENT)), "traded", 0)

    print(eventually(traded))
    refusal = call("SetMark", SetMarkRequest(request_id="low", contract=BRENT, mark=2))
    print(refusal.reason, refusal.values["lowest"])
    call("SetMark", SetMarkRequest(request_id="five", contract=BRENT, mark=5))
    market.options = replace(market.options, settings={})  # The folder remembers its services.
    market.restart()
    buyer.buy(100, 3)
    eventually(lambda: traded() == 5)
    print(*(group.type for batch in call("ReadEvents", ReadEventsRequest()).batches for group in batch.groups))
    print([each.differences for each in verify(market.operator).findings if each.differences])
finally:
    market.stop()
"""


def test_a_service_added_later_catches_up_with_the_past_takes_commands_and_survives_a_restart(tmp_path):
    protos = [str(each.relative_to(EXAMPLE / "protos")) for each in EXAMPLE.rglob("*.proto")]
    include = [f"-I{EXAMPLE / 'protos'}", f"-I{ROOT / 'protos'}"]
    subprocess.run(
        [sys.executable, "-m", "grpc_tools.protoc", *include, f"--python_out={tmp_path}", *protos], check=True
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (ROOT, EXAMPLE)))}
    done = subprocess.run([sys.executable, "-c", SCENE, tmp_path], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    *answers, findings = done.stdout.splitlines()
    assert answers == ["2", "OUT_OF_BOUNDS 3", "cornex.api.tally.v1.MarkPassed"]
    # The SDK has not been generated again, as it would be for a real service.
    assert findings == "[['tally: this `cornex` does not know that service, so its log is unchecked; upgrade it']]"


@pytest.mark.parametrize(
    ("services", "message"),
    [
        ([*STANDARD_SERVICES, "nothing"], "CORNEX_SERVICES names 'nothing', but no such service is installed"),
        (STANDARD_SERVICES[:-1], "CORNEX_SERVICES: .* must also list marketmakers"),
    ],
)
def test_a_list_of_services_that_cannot_run_stops_the_start(new_market, services, message):
    with pytest.raises(StartError, match=message):
        new_market(settings={"services": services})
