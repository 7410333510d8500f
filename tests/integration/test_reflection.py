import grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

from cornex.catalogue import DESCRIPTORS


def test_reflection_describes_every_service(sqlite_market):
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel:
        database = ProtoReflectionDescriptorDatabase(channel)
        assert {service.full_name for service in DESCRIPTORS.values()} < set(database.get_services())
        assert database.FindFileContainingSymbol(DESCRIPTORS["fees"].full_name).name.endswith("fees.proto")
