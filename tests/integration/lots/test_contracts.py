"""Contracts, and the conversion of export prices (BUCE 4, 5.1)."""

import hashlib
import re
from decimal import Decimal

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from cornex import models
from cornex.api.auctions.v1.lot_contracts_pb2 import LotContract
from cornex.signing import PrivateKey
from cornex_cli.verify import verify
from tests.lots import NEW_YEAR, Lots, lot
from tests.market import moscow, refused

FREE_FORM = models.File(name="Умовы.PDF", media_type="", content=b"%PDF-1.4 \xff\x00 our own terms")


def deal(lots, seller, buyer, *terms):
    """The buyer takes each lot at its price, as deals 1, 2 and so on."""
    terms = terms or [lot()]
    lots.give_keys(seller, buyer)
    lots.set_scene(seller, [buyer], terms)
    lots.start_auction()
    for number in range(len(terms)):
        buyer.floor.bid_on_lot(lot=number + 1)
    lots.at("01-06 11:05")
    with refused("OUT_OF_ORDER", "is in session"):
        buyer.auctions.draw_up_contract(deal_id=1)
    lots.finish()


def signed_by_both(seller, buyer, deal_id=1, **form):
    seller.auctions.draw_up_contract(deal_id=deal_id, **form)
    seller.sign(deal_id)
    return buyer.sign(deal_id)


def register(lots, deal_id=1):
    return lots.makler.auctions.register_contract(deal_id=deal_id, signature=lots.makler.signature(deal_id))


def steps(contract):
    return [(step.action, step.member) for step in contract.steps[2:]]


def sums(contract):
    return [str(getattr(contract.particulars, name)) for name in ("currency", "price", "value", "vat")]


def overwrite(market, table, column, content):
    literal = f"'\\x{content.hex()}'" if market.options.database_url else f"x'{content.hex()}'"
    market.sql("auctions", f"UPDATE {table} SET {column} = {literal} WHERE deal_id = 1")


def test_a_contract_is_signed_by_both_and_registered_with_a_receipt_that_proves_it(postgres_lots):
    lots = postgres_lots
    seller, buyer, stranger = lots.firms("S", "B", "X")
    deal(lots, seller, buyer, lot(quality="ГОСТ 32261 <b>"))
    assert buyer.contract().sign_by == moscow("01-12 00:00")
    for ask in (stranger.contract, lambda: stranger.auctions.draw_up_contract(deal_id=1)):
        with refused("UNKNOWN_DEAL"):
            ask()
    buyer.auctions.draw_up_contract(deal_id=1)
    buyer.sign()
    with refused("ALREADY_SIGNED"):
        buyer.sign()
    with refused("OUT_OF_ORDER", "is awaiting signatures"):
        register(lots)
    lots.market.restart()
    assert steps(seller.auctions.draw_up_contract(deal_id=1)) == [("drawn_up", "B"), ("signed", "B")]
    assert seller.sign().register_by == moscow("01-09 00:00")  # The 7th is a holiday.
    with refused("TOO_EARLY", "no receipt"):
        buyer.auctions.download_contract(deal_id=1, paper="receipt")
    with refused("BAD_SIGNATURE", "No key of makler"):
        lots.makler.auctions.register_contract(deal_id=1, signature=seller.signature())
    with refused("NO_KEY", "operator"):
        lots.operator.auctions.register_contract(deal_id=1, signature=lots.makler.signature())
    assert register(lots).status == "registered"
    with refused("OUT_OF_ORDER", "is registered"):
        seller.auctions.draw_up_contract(deal_id=1, conditions=FREE_FORM)
    with refused("OUT_OF_ORDER", "is registered"):
        lots.makler.auctions.restate_deal(deal_id=1)

    document = seller.auctions.download_contract(deal_id=1).content
    for part in ("ГОСТ 32261 <b>", "20.5 t", "2050.00 BYN", "10%, 186.36 BYN", "Test firm S (S)", "Standard form"):
        assert part in document.decode()
    receipt = buyer.auctions.download_contract(deal_id=1, paper="receipt").content.decode()
    digest, *proofs = map(bytes.fromhex, re.findall(r"\b[0-9a-f]{64,}", receipt))
    assert digest == hashlib.sha256(document).digest()
    assert [key.hex() for key in proofs[::2]] == [each.key.public_key for each in (buyer, seller, lots.makler)]
    for key, signature in zip(proofs[::2], proofs[1::2], strict=True):
        Ed25519PublicKey.from_public_bytes(key).verify(signature, digest)


def test_a_contract_altered_after_signing_is_refused(postgres_lots):
    lots = postgres_lots
    seller, buyer = lots.firms("S", "B")
    deal(lots, seller, buyer)

    # By a party: its own copy, or a new draft under the other's signature.
    seller.auctions.draw_up_contract(deal_id=1)
    document, old_signature = buyer.auctions.download_contract(deal_id=1).content, buyer.signature()
    with refused("BAD_SIGNATURE", "sign it unchanged"):
        buyer.auctions.sign_contract(deal_id=1, signature=buyer.key.sign(document.replace(b"2050.00", b"1050.00")))
    buyer.sign()
    assert seller.auctions.draw_up_contract(deal_id=1, conditions=FREE_FORM).signatures == ()
    assert seller.sign().status == "awaiting_signatures"
    with refused("BAD_SIGNATURE", "draft 2"):
        buyer.auctions.sign_contract(deal_id=1, signature=old_signature)
    buyer.sign()

    # In the exchange's own database: the free form's file, the document, or the sums beside it.
    overwrite(lots.market, "contract_papers", "conditions", b"Other terms")
    with refused("CONTRACT_ALTERED", "The conditions are not those"):
        register(lots)
    signed_by_both(seller, buyer, standard_form=True)
    document = buyer.auctions.download_contract(deal_id=1).content
    overwrite(lots.market, "contract_papers", "document", document.replace(b"Ownership and risk", b"No risk"))
    with refused("CONTRACT_ALTERED", "not the one that S signed"):
        register(lots)
    seen = buyer.contract()
    assert (seen.status, seen.steps[-1].note) == ("refused", "The document is not the one that S signed.")
    seller.auctions.draw_up_contract(deal_id=1)
    document = buyer.auctions.download_contract(deal_id=1).content
    overwrite(lots.market, "contract_papers", "document", document.replace(b"2050.00", b"1050.00"))
    seller.sign()
    buyer.sign()
    with refused("CONTRACT_ALTERED", "does not state the deal's terms"):
        register(lots)

    signed_by_both(seller, buyer)
    assert register(lots).status == "registered"


def test_a_free_form_gives_way_to_the_standard_one_on_disagreement(lots):
    seller, buyer = lots.firms("S", "B")
    deal(lots, seller, buyer, lot(vat_security="A bank guarantee"), lot())
    for name, content, reason in (("a.exe", b"x", "BAD_FORMAT"), ("a.txt", b"x" * (2**20 + 1), "OUT_OF_BOUNDS")):
        with refused(reason):
            seller.auctions.draw_up_contract(
                deal_id=1, conditions=models.File(name=name, media_type="", content=content)
            )
    seller.auctions.draw_up_contract(deal_id=1, conditions=FREE_FORM)
    seller.sign()
    with refused("MISSING_FIELD", "standard_form"):
        buyer.auctions.draw_up_contract(deal_id=1)
    assert buyer.auctions.download_contract(deal_id=1, paper="conditions") == models.File(
        name="contract-1-draft-1-conditions.pdf", media_type="application/pdf", content=FREE_FORM.content
    )
    with refused("NOT_ALLOWED", "the other party's free form"):
        seller.auctions.disagree_with_contract(deal_id=1, reason="Second thoughts")
    contract = buyer.auctions.disagree_with_contract(deal_id=1, reason="Clause 4 is unfair")
    assert (contract.form, contract.signatures, contract.conditions_name) == ("standard", (), None)
    assert steps(seller.contract()) == [("drawn_up", "S"), ("signed", "S"), ("disagreed", "B"), ("drawn_up", None)]
    assert b"guarantee" not in buyer.auctions.download_contract(deal_id=1).content, "the buyer is a resident"
    with refused("STANDARD_FORM_ONLY"):
        buyer.auctions.draw_up_contract(deal_id=1, conditions=FREE_FORM)

    signed_by_both(seller, buyer, 2, conditions=FREE_FORM)
    assert (register(lots, 2).form, buyer.contract(2).status) == ("free", "registered")
    assert [each.deal_id for each in buyer.desk.list_lot_contracts(status="awaiting_signatures")] == [1]


def test_an_export_keeps_its_currency_carries_the_security_for_vat_and_may_try_another_free_form(lots):
    lots.rate("RUB", "3.6512", units=100)
    seller, buyer = lots.firm("S"), lots.firm("B", "KZ")
    deal(lots, seller, buyer, lot(currency="RUB", vat_security="A bank guarantee of 16%"), lot())
    assert [sums(buyer.contract(each)) for each in (1, 2)] == [
        ["RUB", "100.00", "2050.00", "0.00"],
        ["BYN", "100.00", "2050.00", "0.00"],
    ]
    seller.auctions.draw_up_contract(deal_id=1, conditions=FREE_FORM)
    assert buyer.auctions.disagree_with_contract(deal_id=1, reason="Wrong law").form == "standard"
    assert b"A bank guarantee of 16%" in buyer.auctions.download_contract(deal_id=1).content
    for _ in range(20):
        assert buyer.auctions.draw_up_contract(deal_id=1, conditions=FREE_FORM).form == "free"
    with refused("TOO_MANY_CHANGES"):
        buyer.auctions.draw_up_contract(deal_id=1, conditions=FREE_FORM)
    with refused("BAD_OPTION"):
        buyer.auctions.draw_up_contract(deal_id=1, conditions=FREE_FORM, standard_form=True)
    assert buyer.auctions.draw_up_contract(deal_id=1, standard_form=True).form == "standard"
    lots.schedule("01-13 11:00")
    with refused("NOT_ALLOWED", "resident seller"):
        buyer.file("sell", lot(vat_security="Cash"), session_id=2)


def test_the_parties_have_five_days_and_the_exchange_one_working_day(lots):
    seller, buyer = lots.firms("S", "B")
    deal(lots, seller, buyer, lot(), lot(), lot())
    signed_by_both(seller, buyer, 1)
    seller.auctions.draw_up_contract(deal_id=2)
    seller.sign(2)
    lots.market.restart()
    lots.at("01-11 23:59:59")
    late = buyer.contract(1).steps[-1]
    assert (late.action, late.time) == ("registration_overdue", moscow("01-09 00:00"))
    signed_by_both(seller, buyer, 3)
    lots.at("01-12 00:00")
    with refused("DEADLINE_MISSED", "before 2027-01-12 00:00:00"):
        buyer.sign(2)
    assert (seller.contract(2).status, register(lots, 1).status) == ("overdue", "registered")

    refusal = lots.makler.auctions.refuse_contract(deal_id=3, reason="The signer has no authority")
    assert (refusal.status, refusal.sign_by) == ("refused", moscow("01-14 00:00"))
    with refused("OUT_OF_ORDER", "is refused"):
        buyer.sign(3)
    signed_by_both(seller, buyer, 3)
    assert register(lots, 3).draft == 2


def test_only_a_live_key_of_the_party_signs(lots):
    seller, buyer = lots.firms("S", "B")
    deal(lots, seller, buyer)
    for key, whose, reason in [
        (seller.key.public_key.upper(), {"member": "B"}, "KEY_EXISTS"),
        ("00" * 32, {"member": "B"}, "BAD_KEY"),
        ("c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac03fa", {"member": "B"}, "BAD_KEY"),
        ("ssh-ed25519 AAAA", {"member": "B"}, "BAD_KEY"),
        (PrivateKey().public_key, {"login": "b"}, "BAD_ROLE"),
        (PrivateKey().public_key, {}, "MISSING_FIELD"),
    ]:
        with refused(reason):
            lots.registry.register_signature_key(public_key=key, **whose)
    seller.auctions.draw_up_contract(deal_id=1)
    for signature in (seller.signature(), "not hexadecimal"):
        with refused("BAD_SIGNATURE"):
            buyer.auctions.sign_contract(deal_id=1, signature=signature)
    seller.sign()
    buyer.sign()
    with refused("UNKNOWN_KEY"):
        seller.registry.revoke_signature_key(public_key=buyer.key.public_key)
    buyer.registry.revoke_signature_key(public_key=buyer.key.public_key)
    assert [bool(key.revoked_at) for key in buyer.registry.list_signature_keys()] == [True]
    with refused("KEY_REVOKED", "that B signed with"):
        register(lots)
    seller.auctions.draw_up_contract(deal_id=1)
    with refused("NO_KEY", "B has no registered key"):
        buyer.sign()


def test_an_export_price_between_residents_is_restated_with_vat_and_for_hides_less_duty(lots):
    lots.rate("USD", "2.9", "01-05")
    lots.rate("USD", "2.9634")
    lots.rate("USD", "3.1", "01-07")
    lots.rate("EUR", "3.4075")
    lots.rate("RUB", "3.6512", units=100)
    lots.registry.set_lot_commodity(commodity="BUTTER", duty_rate="0.5")  # Not hides, so it does not count.
    lots.commodity("HIDES", vat_rate="0.2", duty_rate="0.05", duty_amount="200", duty_currency="EUR")
    seller, buyer = lots.firms("S", "B")
    deal(
        lots,
        seller,
        buyer,
        lot(price="6150.5", currency="USD"),
        lot("HIDES", "18.255", "1250", currency="USD"),
        lot(quantity="1000000", price="0.37", currency="RUB"),
        lot("HIDES", "2", "3000"),
    )
    assert [sums(contract) for contract in buyer.desk.list_lot_contracts()] == [
        ["BYN", "20049.0309", "411005.13", "37364.10"],  # 6,150.50 x 2.9634 x 1.1
        ["BYN", "3405.045", "62159.10", "10359.85"],  # (1,250 x 2.9634 x 0.95 - 200 x 3.4075) x 1.2
        ["BYN", "0.0149", "14860.38", "1350.94"],  # 0.37 x 0.036512 x 1.1, and 370,000 likewise
        ["BYN", "3000.00", "6000.00", "1000.00"],
    ]
    seller.auctions.draw_up_contract(deal_id=2)
    document = buyer.auctions.download_contract(deal_id=2).content.decode()
    assert all(part in document for part in ("1250.00 USD a unit", "2.9634 BYN for 1 USD", "866.7125 BYN", "62159.10"))


def test_a_contract_waits_for_its_days_rate_and_a_corrected_rate_voids_its_draft(postgres_lots):
    lots = postgres_lots
    lots.rate("USD", "3", "01-05")
    lots.commodity("HIDES", duty_amount="400")
    seller, buyer = lots.firms("S", "B")
    deal(lots, seller, buyer, lot(currency="USD"), lot("HIDES", currency="USD"))
    assert "no official rate of USD for 2027-01-06" in buyer.contract().steps[-1].note
    with refused("OUT_OF_ORDER", "is awaiting conversion. There is no official rate of USD"):
        seller.auctions.draw_up_contract(deal_id=1)
    lots.rate("USD", "2", confirmed=True)
    assert "the price would be -220.00" in buyer.contract(2).steps[-1].note
    assert sums(signed_by_both(seller, buyer))[1] == "220.00"
    assert lots.makler.auctions.restate_deal(deal_id=1).status == "awaiting_registration"

    lots.rate("USD", "3", confirmed=True)
    lots.at("01-11 12:00")
    restated = lots.makler.auctions.restate_deal(deal_id=1)
    assert restated.sign_by == moscow("01-13 00:00")
    assert (restated.status, restated.signatures, sums(restated)[1]) == ("awaiting_draft", (), "330.00")
    with refused("TOO_EARLY", "no draft"):
        buyer.signature()
    with refused("CANNOT_CONVERT"):
        lots.makler.auctions.restate_deal(deal_id=2)
    lots.registry.set_lot_commodity(commodity="HIDES", duty_amount=Decimal(40), confirmed=True)
    assert sums(lots.makler.auctions.restate_deal(deal_id=2))[1] == "286.00"


def test_each_check_of_lots_finds_its_kind_of_damage(new_market):
    lots = Lots(new_market(start=NEW_YEAR))
    lots.rate("USD", "3")
    seller, buyer = lots.firms("S", "B")
    deal(lots, seller, buyer, lot(currency="USD"), lot())
    signed_by_both(seller, buyer)
    register(lots)
    market = lots.market
    market.assert_verifies()

    ((record,),) = market.sql("auctions", "SELECT record FROM lot_contracts WHERE deal_id = 1")
    contract = LotContract.FromString(record)
    contract.particulars.price = "330.01"
    overwrite(market, "lot_contracts", "record", contract.SerializeToString())
    overwrite(market, "contract_papers", "document", b"Another text")
    market.sql("auctions", "DELETE FROM lot_contracts WHERE deal_id = 2")
    market.sql("auctions", "DELETE FROM agreement_register WHERE row_id = 1")
    market.sql("auctions", "DELETE FROM order_register WHERE order_id = 2")
    market.sql("matching", "DELETE FROM lots WHERE lot = 2")
    found = [each.split(":")[0] for finding in verify(market.operator).findings for each in finding.differences]
    assert found == [
        "session 1 line 2",
        "deal 2",
        "deal 1 S",
        "bid 2",
        "deal 2 has no contract",
        "contract 1",
        "contract 1 is registered, but its document does not bear three true signatures",
    ]
