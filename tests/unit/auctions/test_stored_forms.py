"""Typed state survives its stored form, and what an earlier release stored reads as it did."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from cornex.api.auctions.v1 import auctions_pb2, lot_contracts_pb2, lots_pb2
from cornex_auctions.contracts.messages import contract_from, contract_record, worded_contract
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import ProposalStatus
from cornex_auctions.domain.proposals.standing import as_it_stands
from cornex_auctions.domain.proposals.units import UnitSale
from cornex_auctions.proposals.messages import proposal_from, proposal_record, worded_proposal, worded_publication
from cornex_core.explanation import Explanation
from cornex_runtime.wire import changed, timestamp
from tests.unit.auctions.proposals import amend, at, calendar, day, extract, proposal, submit


def test_a_proposal_is_stored_with_typed_reasons_and_gets_their_text_as_it_leaves():
    draft = proposal("03-05", "03-06", commodity="CU", reference="r", opening_price=Decimal("18400.00"))
    selling = amend(
        submit(draft, extract("600.0")), from_date="03-06", lots=3, sales=[UnitSale(day("02-26"), Fraction(5))]
    )
    standing, _ = as_it_stands(Plan(selling.proposal, calendar()), day("03-01"))
    ended = standing.ended(day("03-07"), ProposalStatus.CANCELLED, Explanation("proposal_end.client_left", client="C"))
    record = proposal_record(ended)
    assert proposal_from(record).reads_as(ended)
    assert (record.status_reason, list(record.warnings)) == ("", [])
    assert (worded_proposal(record).status_reason, list(worded_proposal(record).warnings)) == (
        "C is no longer an auction client",
        ["The exchange may decline auctions on days off (NAMEX 3.1.7): 2027-03-06."],
    )


def test_a_record_that_has_only_texts_keeps_them():
    old = changed(proposal_record(proposal()), status_reason="Withdrawn by the client", warnings=["A warning."])
    assert worded_proposal(old) == old
    assert proposal_record(proposal_from(old)).status_reason == "Withdrawn by the client"
    publication = auctions_pb2.Publication(reason="Auctions were listed")
    assert worded_publication(publication) == publication


def test_a_contract_keeps_each_character_that_its_signed_document_quotes():
    made_at = timestamp(at("01-06 11:00"))
    terms = lots_pb2.LotTerms(commodity="BUTTER", quantity="1", price="100.00", currency="USD")
    sums = {"currency": "BYN", "price": "325.60", "value": "325.60", "vat_rate": "0.10", "vat": "29.60"}
    old = lot_contracts_pb2.LotContract(
        deal_id=1,
        status=lot_contracts_pb2.LOT_CONTRACT_STATUS_AWAITING_DRAFT,
        deal=lots_pb2.LotDeal(deal_id=1, terms=terms, value="100.00", made_at=made_at),
        particulars=lot_contracts_pb2.ContractParticulars(date="2027-01-06", **sums),
        conversion=lot_contracts_pb2.Conversion(rate="02.9600", units=1, duty="0.00"),
        steps=[{"time": made_at, "action": lot_contracts_pb2.CONTRACT_ACTION_RESTATED, "note": "325.60 BYN"}],
    )
    contract = contract_from(old)
    assert worded_contract(contract_record(contract, old)) == old
    dearer = replace(contract, particulars=replace(contract.particulars, cost=44000))
    assert contract_record(dearer, old).particulars == changed(old.particulars, value="440.00", vat="40.00")
