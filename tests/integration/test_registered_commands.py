from cornex.catalogue import RPCS


def test_every_write_is_a_named_command_but_for_orders_which_have_their_own_queue(sqlite_market):
    writes = (rpc for rpc in RPCS.values() if rpc.is_write)
    others = {rpc.name for rpc in writes if rpc.request_class not in sqlite_market.runtime(rpc.service).service.writes}
    assert others == {"PlaceOrder", "PlaceCombinedOrder", "ReplaceOrder", "CancelOrder", "SubmitBatches"}
