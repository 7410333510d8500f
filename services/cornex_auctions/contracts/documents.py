"""The texts of a contract and of its receipt. They are plain UTF-8, so that what is hashed is what is read."""

from collections.abc import Iterable
from fractions import Fraction

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex_core.exact import decimal_text
from cornex_core.text import plain
from cornex_reference.lot_directory import LotDirectory
from cornex_runtime.wire import moment

_STANDARD_CONDITIONS = (
    "The seller delivers the goods, and the buyer accepts and pays for them, on the terms above.",
    "The goods meet the quality above, or else the standards that apply to them where the seller is resident.",
    "Ownership and risk pass to the buyer when the seller has delivered under the delivery basis.",
    "The contract takes effect when both parties have signed it and the exchange has registered it.",
    "In all else the exchange's rules and the law of the exchange's country apply.",
)


def _facts(facts: Iterable[tuple[str, str]]) -> str:
    return "".join(f"{label + ':':<26}{plain(value)}\n" for label, value in facts if value)


class Documents:
    def __init__(self, lots: LotDirectory, exchange: str) -> None:
        self._lots = lots
        self._exchange = plain(exchange)

    def deal_part(self, contract: api.LotContract) -> str:
        """Every form starts with this. Registration compares it, so a new layout would void all unregistered drafts."""
        deal, terms, named = contract.deal, contract.deal.terms, contract.particulars
        vat = f"{decimal_text(Fraction(named.vat_rate) * 100)}%, {named.vat} {named.currency}, included"
        facts = [
            ("Deal", f"{deal.deal_id} of {named.date}, lot {deal.lot} of session {deal.session_id}"),
            ("Seller", f"{named.seller_name} ({deal.seller}), resident in {named.seller_country}"),
            ("Buyer", f"{named.buyer_name} ({deal.buyer}), resident in {named.buyer_country}"),
            ("Goods", f"{named.commodity_name}, HS code {named.hs_code}"),
            ("Quality", terms.quality),
            ("Producer", terms.producer),
            ("Country of origin", terms.origin_country),
            ("Quantity", f"{terms.quantity} {named.unit}"),
            ("Price", f"{named.price} {named.currency} for 1 {named.unit}"),
            ("Total cost", f"{named.value} {named.currency}"),
            ("VAT", vat),
            *(self._conversion(contract) if contract.HasField("conversion") else ()),
            ("Delivery basis", terms.delivery_basis),
            ("Delivery time", terms.delivery_time),
            ("Location of the goods", terms.location),
            ("Payment", terms.payment_terms),
            ("Supplementary conditions", terms.conditions),
            ("Security for VAT", terms.vat_security if self._is_export_to_union(named) else ""),
        ]
        return f"EXCHANGE CONTRACT No. {contract.deal_id}, draft {contract.draft}\n\n{_facts(facts)}\n"

    def _conversion(self, contract: api.LotContract) -> list[tuple[str, str]]:
        terms, conversion, roubles = contract.deal.terms, contract.conversion, contract.particulars.currency
        return [
            ("Restated from", f"{terms.price} {terms.currency} a unit and {contract.deal.value} in all, VAT at 0%"),
            ("Official rate", f"{conversion.rate} {roubles} for {conversion.units} {terms.currency}"),
            ("Export duty taken off", f"{conversion.duty} {roubles} a unit" if Fraction(conversion.duty) else ""),
        ]

    def _is_export_to_union(self, named: api.ContractParticulars) -> bool:
        rules = self._lots.rules
        return named.buyer_country != rules.country and named.buyer_country in rules.union_countries

    def document(self, contract: api.LotContract) -> bytes:
        if contract.form == api.LOT_CONTRACT_FORM_FREE:
            conditions = (
                "Free form. The other conditions are in the file below; where they differ, the terms above prevail.\n\n"
                + _facts([("File", contract.conditions_name), ("Its SHA-256 hash", contract.conditions_digest)])
            )
        else:
            numbered = "".join(f"{number}. {text}\n" for number, text in enumerate(_STANDARD_CONDITIONS, 1))
            conditions = f"Standard form.\n\n{numbered}"
        return f"{self.deal_part(contract)}{conditions}\nMade at {self._exchange}.\n".encode()

    def _time(self, signature: api.ContractSignature) -> str:
        return f"{self._lots.schedule.local(moment(signature.signed_at)):%Y-%m-%d %H:%M:%S %Z}"

    def receipt(self, contract: api.LotContract) -> bytes:
        """It holds all that is needed to check the three signatures without the exchange (BUCE 4.6)."""
        deal, named = contract.deal, contract.particulars
        signers = {deal.seller: f"the seller, {named.seller_name}", deal.buyer: f"the buyer, {named.buyer_name}"}
        heading = [
            ("Exchange", self._exchange),
            ("Registered at", self._time(contract.signatures[-1])),
            ("Total cost", f"{named.value} {named.currency}"),
            ("Document", f"draft {contract.draft}"),
            ("Its SHA-256 hash", contract.digest),
        ]
        signatures = [
            [
                ("Signed for", signers.get(each.member, "the exchange")),
                ("By", f"{each.login}, at {self._time(each)}"),
                ("Ed25519 public key", each.public_key),
                ("Signature of the hash", each.signature),
            ]
            for each in contract.signatures
        ]
        title = f"RECEIPT of the registration of exchange contract No. {contract.deal_id}\n"
        return "\n".join([title, *map(_facts, [heading, *signatures])]).encode()
