from cornex.api.auctions.v1.events_pb2 import AnnulmentChanged, DeliveryReported
from cornex.api.matching.v1.events_pb2 import AgreementMade, TradeMade
from cornex.api.registry.v1.events_pb2 import MemberChanged, SanctionImposed, YearBegan
from cornex.api.settlement.v1.events_pb2 import PricesFixed
from cornex_fees.auction_charges import AuctionCharges
from cornex_fees.member_charges import MemberCharges
from cornex_fees.rpc import FeesRpcs
from cornex_fees.tariffs import Tariffs
from cornex_fees.trade_charges import TradeCharges
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    tariffs = Tariffs(runtime.settings.venue)
    trades = TradeCharges(runtime.directory, tariffs)
    auctions = AuctionCharges(runtime.directory, tariffs)
    members = MemberCharges(runtime.directory, tariffs)
    service.loaders += [tariffs.load, trades.load]
    service.starters += [tariffs.store_first, members.charge_first_year]
    service.on(PricesFixed, trades.prices_fixed)
    service.on(TradeMade, trades.trade_made)
    service.on(AgreementMade, auctions.agreement_made)
    service.on(DeliveryReported, auctions.delivery_reported)
    service.on(AnnulmentChanged, auctions.annulment_changed)
    service.on(MemberChanged, members.member_changed)
    service.on(YearBegan, members.year_began)
    service.on(SanctionImposed, members.sanction_imposed)
    service.rpcs.append(FeesRpcs(runtime, tariffs))
