"""The part of RegistryService that is about lot auctions."""

from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex_registry.directory_rpcs import DirectoryRpcs
from cornex_registry.lot_market import LotMarket
from cornex_registry.signature_keys import SignatureKeys
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import page_of


class LotRpcs(DirectoryRpcs):
    def __init__(self, runtime: Runtime, market: LotMarket, keys: SignatureKeys) -> None:
        super().__init__(runtime)
        self._lots = runtime.directory.lots
        self._market = market
        self._keys = keys

    async def set_lot_commodity(self, caller: Caller, request: api.SetLotCommodityRequest) -> api.LotCommodity:
        return await self._write(caller, request, api.LotCommodity, self._market.set_commodity)

    async def list_lot_commodities(
        self, _: Caller, request: api.ListLotCommoditiesRequest
    ) -> api.ListLotCommoditiesResponse:
        found, token = await self._page(api.LotCommodity, request)
        return api.ListLotCommoditiesResponse(commodities=found, next_page_token=token)

    async def set_lot_member(self, caller: Caller, request: api.SetLotMemberRequest) -> api.LotMember:
        return await self._write(caller, request, api.LotMember, self._market.set_member)

    async def list_lot_members(self, caller: Caller, request: api.ListLotMembersRequest) -> api.ListLotMembersResponse:
        found, token = await self._page(api.LotMember, request, caller.scope(""))
        return api.ListLotMembersResponse(members=found, next_page_token=token)

    async def set_official_rate(self, caller: Caller, request: api.SetOfficialRateRequest) -> api.OfficialRate:
        return await self._write(caller, request, api.OfficialRate, self._market.set_rate)

    async def list_official_rates(
        self, _: Caller, request: api.ListOfficialRatesRequest
    ) -> api.ListOfficialRatesResponse:
        def read(_: Transaction) -> api.ListOfficialRatesResponse:
            if request.currency:
                self._lots.check_listed(request.currency)
            rates = {key: rate for key, rate in self._lots.rates.items() if request.currency in ("", rate.currency)}
            found, token = page_of(rates, request, rates.__getitem__)
            return api.ListOfficialRatesResponse(rates=found, next_page_token=token)

        return await self._runtime.writer.run(read)

    async def register_signature_key(
        self, caller: Caller, request: api.RegisterSignatureKeyRequest
    ) -> api.SignatureKey:
        return await self._write(caller, request, api.SignatureKey, self._keys.register)

    async def revoke_signature_key(self, caller: Caller, request: api.RevokeSignatureKeyRequest) -> api.SignatureKey:
        return await self._write(
            caller, request, api.SignatureKey, lambda tx, _: self._keys.revoke(tx, caller, request.public_key)
        )

    async def list_signature_keys(
        self, caller: Caller, request: api.ListSignatureKeysRequest
    ) -> api.ListSignatureKeysResponse:
        member = caller.scope(request.member)

        def read(_: Transaction) -> api.ListSignatureKeysResponse:
            keys = {text: key for text, key in self._lots.keys.items() if member in ("", key.member)}
            found, token = page_of(keys, request, keys.__getitem__)
            return api.ListSignatureKeysResponse(keys=found, next_page_token=token)

        return await self._runtime.writer.run(read)
