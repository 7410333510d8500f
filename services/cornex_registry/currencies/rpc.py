"""The part of RegistryService that is about the clearing house's currencies."""

from cornex.api.registry.v1 import commodities_pb2 as api
from cornex_reference.directory import Directory
from cornex_registry.currencies.keeper import CurrencyKeeper
from cornex_registry.records.serving import ConfirmableWrites, page_of_records
from cornex_registry.store import currency_rates
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import Reader, matching


def register(
    service: Service, reader: Reader, directory: Directory, currencies: CurrencyKeeper, confirmable: ConfirmableWrites
) -> None:
    async def list_currencies(_: Caller, request: api.ListCurrenciesRequest) -> api.ListCurrenciesResponse:
        found, token = await page_of_records(reader, api.Currency, request)
        return api.ListCurrenciesResponse(currencies=found, next_page_token=token)

    async def list_rates(_: Caller, request: api.ListCurrencyRatesRequest) -> api.ListCurrencyRatesResponse:
        if request.currency:
            directory.cleared.currency(request.currency)
        conditions = matching((currency_rates.c.currency, request.currency))
        found, token = await reader.records(currency_rates, api.CurrencyRate, conditions, request)
        return api.ListCurrencyRatesResponse(rates=found, next_page_token=token)

    service.prepared_write(api.SetCurrencyRequest, confirmable.write(currencies.check_currency, currencies.enter))
    service.call(api.ListCurrenciesRequest, list_currencies)
    service.call(api.ListCurrencyRatesRequest, list_rates)
