"""No write loses a stored value through a field that is left out.

One exchange is taken from Friday 2027-03-26 to Thursday 04-01. Each scene stores values in optional fields, and then
each `walk` line sends one write with only its required fields. A new write RPC needs a line here.
"""

from decimal import Decimal

from cornex import models
from cornex.signing import PrivateKey
from cornex_runtime.identity.tokens import RECOVERY
from tests.grain import S3, T0, T3, T5, WHEAT, Grain, trade
from tests.integration.marketmakers.programmes import obligation
from tests.integration.writes.walk import WRITES, walking
from tests.lots import Lots, lot
from tests.market import ALL_ADMISSIONS, BRENT, PASSWORD, day, held, moscow

OPERATOR = "operator"
# What follows from a member's orders, trades and payments.
LIMITS = "Accounts.single_limit Accounts.positions"
MONEY = f"{LIMITS} Accounts.cash Balances.amount"
FUTURE = {"underlying": "BR", "tick": "0.01", "tick_value": 10, "listing_price": 100, "price_range": "0.1"}
AUCTION = {"side": "sale", "commodity": "BR", "basis": "EXW", "lots": 10, "lot_size": 1, "opening_price": 100}
FREE_FORM = models.File(name="terms.txt", media_type="", content=b"Our own terms")


def test_every_write_with_only_its_required_fields_loses_no_stored_value(new_market):
    market = new_market(start=moscow("03-26 10:00"))
    with walking(market) as walk:
        play_every_write(walk, market)

        assert walk.walked == WRITES
        # The walk would prove nothing if it could not see a loss.
        _, lost = walk.lost_by("a", "SetBillingDetails", {"bank": ""})
        assert lost == [("BillingDetails.bank", "A bank")]
    market.assert_verifies()


def play_every_write(walk, market):
    grain, lots = Grain(market), Lots(market)
    a, b, c = firms = [grain.firm(code, 10**7, 1000) for code in "ABC"]
    for firm in firms:
        lots.registry.admit_member(member=firm.code, admissions=[*ALL_ADMISSIONS, "lots"])
        lots.registry.set_lot_member(member=firm.code, country="BY")
    members_and_logins(walk, market)
    reference_data(walk, market)
    prices(walk, market)
    tariffs_and_makers(walk, market)
    order_books(walk, market, a, b)
    clearing_members(walk, grain, a)
    collateral(walk, grain, a, c)
    proposals(walk, a, b)
    filed_lots(walk, lots, a, b)
    defaults(walk, grain, c)
    market.at("04-01 11:00")
    invoices(walk, market)
    electronic_session(walk, lots, a, b)
    contracts(walk, lots, a, b)
    called_sessions(walk, lots, a, b)
    market.at("04-01 12:00")
    mini_sessions(walk, market, b, c)
    return grain, lots, firms


def members_and_logins(walk, market):
    registry = market.operator.registry
    registry.create_member(code="M", name="M", admissions=["futures", "lots"], email="desk@m.example.com")
    registry.set_lot_member(member="M", country="BY", own_use=["0405"], approvals=["BUTTER"], procurement_rules=True)
    for login in ("m", "gone"):
        market.login(login, "trader", "M")
    registry.update_login(login="gone", disabled=True)
    registry.register_signature_key(public_key=(key := PrivateKey().public_key), member="M")

    walk(OPERATOR, "CreateMember", refused="MEMBER_EXISTS", code="M", name="M")
    walk(OPERATOR, "AdmitMember", refused="MISSING_FIELD", member="M")
    walk("m", "SetMemberEmail", refused="MISSING_FIELD")
    walk(OPERATOR, "SetLotMember", member="M", country="BY")
    walk(OPERATOR, "SuspendMember", member="M", reason="A test")
    walk(OPERATOR, "ResumeMember", "Members.suspended Members.suspension_reason", member="M")
    walk(OPERATOR, "ImposeSanction", member="M", kind="warning", reason="A test")
    walk(OPERATOR, "CreateLogin", refused="LOGIN_EXISTS", login="gone", password=PASSWORD, role="makler")
    walk(OPERATOR, "UpdateLogin", "Logins.generation", login="gone")
    walk("m", "ChangePassword", "Logins.generation", old_password=PASSWORD, new_password=PASSWORD[::-1])
    walk("m", "SignOut", "Logins.generation")
    market.login("deputy", "operator")
    walk(RECOVERY, "RecoverOperator", "Logins.generation", login="deputy", password=PASSWORD)
    walk(OPERATOR, "RegisterSignatureKey", refused="KEY_EXISTS", public_key=key)
    walk(OPERATOR, "RevokeSignatureKey", public_key=key)
    walk(OPERATOR, "ImportMembers", refused="OUT_OF_BOUNDS")


def reference_data(walk, market):
    registry = market.operator.registry
    registry.create_commodity(code="RYE", name="Rye", unit="t", quality="Class 2")
    registry.set_risk_parameters(contract=BRENT, deviation_index=Decimal("0.5"))
    registry.set_contract_cycle(underlying="BR", months=[6, 12], expiry_day=18, listed=1)
    registry.set_calendar_day(date=day("04-17"), business_day=True, note="A working Saturday")
    registry.confirm_calendar_year(year=2027)
    registry.set_currency(code="USD", rate=Decimal(80), haircut=Decimal("0.1"), accepted=True)
    registry.set_official_rate(currency="RUB", date=day("03-26"), rate=Decimal("3.6"), units=100)
    limits = [{"currency": "BYN", "floor": 50, "quotation": 100}]
    registry.set_lot_commodity(commodity="BUTTER", corridor=Decimal("0.5"), limits=limits, duty_rate=Decimal("0.1"))
    walk.watch("ListCalendarDays", first_date=day("04-17"), last_date=day("04-20"))
    walk.watch("GetCalendarYear", year=2027)

    walk(OPERATOR, "CreateCommodity", refused="COMMODITY_EXISTS", code="RYE", name="Rye", unit="t")
    walk(OPERATOR, "ChangeSpecification", refused="MISSING_FIELD", commodity="RYE")
    walk(
        OPERATOR, "CreateContract", refused="BAD_RISK_RATES", contract=FUTURE | {"code": BRENT, "expiry": "2099-04-01"}
    )
    walk(OPERATOR, "SetRiskParameters", contract=BRENT)
    walk(OPERATOR, "SetContractCycle", underlying="BR", expiry_day=18)
    walk(OPERATOR, "SetCalendarDay", refused="MISSING_FIELD", date=day("04-17"))
    walk(OPERATOR, "SetCalendarDay", refused="MISSING_FIELD", date=day("04-20"))
    walk(OPERATOR, "ConfirmCalendarYear", year=2027)
    walk(OPERATOR, "SetClearingTerms", commodity="WHEAT")
    walk(OPERATOR, "CreateGoods", refused="GOODS_EXISTS", code=WHEAT, commodity="WHEAT", basis="NORTH")
    walk(OPERATOR, "CreateCommodityContract", refused="CONTRACT_EXISTS", code=S3, goods=WHEAT)
    walk(OPERATOR, "SetCurrency", code="USD")
    walk(OPERATOR, "SetVatRate", vat_class="grain", effective_date=day("06-01"), rate="0.12")
    walk(OPERATOR, "SetLotCommodity", commodity="BUTTER")
    walk(OPERATOR, "SetOfficialRate", currency="RUB", date=day("03-26"), rate="3.6")
    for name in ("ImportInstruments", "ImportRiskParameters", "ImportFxRates"):
        walk(OPERATOR, name, refused="OUT_OF_BOUNDS")
    walk(OPERATOR, "AdvanceClock", to=moscow("03-26 10:01"))


def prices(walk, market):
    settlement = market.operator.settlement
    market.list_future("NEAR", "03-26")
    market.list_future("FAR", "09-17")
    settlement.set_main_contract(contract="FAR", main_contract=BRENT, corridor=Decimal(2))
    settlement.set_price_source(contract=T3)
    series = {"code": "BR-W", "future": BRENT, "expiry": day("04-16")}
    settlement.create_option_series(**series, strikes=[100, 105], curve=models.VolatilityCurve(a=Decimal(40)))
    walk.watch("ListOptionPrices", series="BR-W")

    walk(OPERATOR, "SetMainContract", refused="MISSING_FIELD", contract="FAR")
    walk(OPERATOR, "SetPriceSource", contract=T3)
    walk(OPERATOR, "SetPrice", "ContractStandings.price", contract="NEAR", price=101, reason="A test")
    walk(OPERATOR, "SetFinalPrice", contract="NEAR", price=102, reason="A test")
    walk(OPERATOR, "SetCommodityPrice", commodity="WHEAT", price=15_000, reason="A test")
    walk(OPERATOR, "CreateOptionSeries", refused="SERIES_EXISTS", **series)
    walk(OPERATOR, "UpdateOptionSeries", series="BR-W")


def tariffs_and_makers(walk, market):
    fees, makers = market.operator.fees, market.operator.marketmakers
    rules, groups = [{"group": "energy", "exchange_rate": 0}], [{"group": "energy", "commodity": "BR"}]
    fees.set_tariff(technical_centre_fee=Decimal(100), rules=rules, groups=groups)
    for whose in ({"member": "A"}, {"exchange": True}):
        fees.set_billing_details(**whose, tax_id="0000000001", bank="A bank", vat_exempt=True)
        walk.watch("GetBillingDetails", **whose)
    walk.watch("GetTariff")
    makers.set_programme(code="SMALL", based_on="PROGRAM-1", obligations=[obligation()], private=True)
    makers.create_maker_agreement(member="A", programme="SMALL", last_day=day("06-30"))

    walk(OPERATOR, "SetTariff")
    walk("a", "SetBillingDetails")
    walk(OPERATOR, "SetBillingDetails", refused="MISSING_FIELD")
    walk(OPERATOR, "SetProgramme", code="SMALL")
    walk(OPERATOR, "CreateMakerAgreement", refused="MISSING_FIELD", member="A")
    walk(OPERATOR, "EndMakerAgreement", refused="MISSING_FIELD", agreement_id=1)


def order_books(walk, market, a, b):
    order = a.buy(99, 5, contract=BRENT, reference="A tag").order.order_id
    other = a.buy(98, 5, contract=BRENT).order.order_id
    b.sell(105, 1, contract=BRENT)
    b.sell(15_000, 1, contract=T3)
    b.sell("0.15", 1, contract=S3)
    walk.watch("GetBook", contract=BRENT)
    orders = f"Orders Book.bids Book.asks {LIMITS}"

    walk("a", "PlaceOrder", LIMITS, contract=BRENT, side="buy", price=97, quantity=1)
    moved = f"Orders.price Orders.number Book.bids {LIMITS}"
    walk("a", "ReplaceOrder", moved, order_id=order, price="99.5", quantity=5)
    walk("a", "SubmitBatches", refused="BAD_BATCH_SIZE")
    walk("a", "PlaceCombinedOrder", orders, forward=T3, price=15_000, swap=S3, rate="0.15", quantity=1)
    walk(OPERATOR, "HaltTrading", refused="MISSING_FIELD", reason="A test")
    market.operator.matching.halt_trading(contract="FAR", reason="A test")
    walk(OPERATOR, "ResumeTrading", halt_id=1)
    walk("a", "CancelOrder", orders, order_id=other)
    walk(OPERATOR, "CancelOrders", refused="MISSING_FIELD")
    walk("a", "CancelOrders", orders)


def clearing_members(walk, grain, a):
    house = grain.house
    grain.account("A", "A2", vat_exempt=True)
    grain.account("A", "SEG", 1000, kind="segregated", owner="FARM")
    house.update_trade_account(trade_account="A2", short_sales_prohibited=True, uncovered_purchases_prohibited=True)
    house.update_clearing_member(member="A", guarantor_capital=Decimal(10**6), reason="A guarantee")
    for basis in ("EAST", "WEST"):
        grain.operator.registry.create_goods(code=basis, commodity="WHEAT", basis=basis)
    house.restrict_basis(member="A", basis="WEST", barred=True)
    a.clearing.declare_affiliates(bases=["EAST"])
    house.open_account(member="B", code="NEW", kind="segregated", owner="FARM")
    house.register_sub_account(code="NEW", member="B", for_client=True)

    walk(OPERATOR, "OpenAccount", refused="ACCOUNT_EXISTS", member="A", code="SEG")
    walk(OPERATOR, "SetVatExemption", refused="MISSING_FIELD", account="A2")
    walk(OPERATOR, "AdmitClearingMember", refused="ALREADY_ADMITTED", member="A", category="b", capital=10**9)
    walk(OPERATOR, "UpdateClearingMember", "ClearingMembers.reason", member="A", reason="A test")
    walk("a", "DeclareAffiliates", refused="MISSING_FIELD")
    walk(OPERATOR, "RestrictBasis", refused="MISSING_FIELD", member="A", basis="WEST")
    walk(OPERATOR, "RegisterSubAccount", refused="SUB_ACCOUNT_EXISTS", code="SEG", member="A")
    walk("a", "OpenTradeAccount", refused="TRADE_ACCOUNT_EXISTS", code="A2", account="A2", sub_account="A2")
    walk("a", "UpdateTradeAccount", trade_account="A2")
    walk("a", "CloseTradeAccount", trade_account="A2")
    walk(OPERATOR, "CloseSubAccount", sub_account="A2")
    walk("b", "ConsentToPorting", refused="MISSING_FIELD", account="NEW")
    grain.market.client("b").clearing.consent_to_porting(account="NEW", sub_account="NEW")
    walk(OPERATOR, "PortClient", MONEY, porting_id=1, account="SEG")


def collateral(walk, grain, a, c):
    house, goods = grain.house, {"sub_account": "A", "goods": WHEAT, "quantity": 10}
    stock = f"SubAccounts.holdings Accounts.commodities {MONEY}"
    c.clearing.set_standing_instruction(kind="all_available", keep=Decimal(10**8))
    grain.pay(1000, purpose="default_fund", member="A")

    walk(OPERATOR, "Deposit", MONEY, account="A", amount=1000)
    walk(OPERATOR, "ReportPayment", refused="MISSING_FIELD", reference="Paid in", amount=1000)
    walk("a", "Withdraw", MONEY, account="A", amount=500)
    (payment,) = house.list_payments(status="ordered")
    walk(OPERATOR, "ConfirmPayment", "Payments.status", payment_id=payment.payment_id, reference="Paid out")
    walk("c", "RequestReturn", refused="BAD_AMOUNT")
    waiting = a.clearing.request_return(account="A", amount=Decimal(10**9))
    walk("a", "CancelReturn", "Returns.status", return_id=waiting.return_id)
    walk("c", "SetStandingInstruction", kind="all_available")
    walk("a", "ReturnContribution", f"ClearingMembers.fund {MONEY}", purpose="default_fund", amount=1000)
    walk(OPERATOR, "CreditGoods", stock, reference="A receipt", **goods)
    walk(OPERATOR, "SubmitGoodsExtract", refused="MISSING_FIELD", reference="An extract", sub_account="A")
    walk(OPERATOR, "ImportGoodsExtracts", refused="OUT_OF_BOUNDS")
    walk(OPERATOR, "RequestWithdrawalConsent", stock, reference="A consent", **goods)
    walk(OPERATOR, "SeizeGoods", stock, reference="A writ", **goods)
    walk(OPERATOR, "EndSeizure", stock, seizure_id=1)
    walk(OPERATOR, "LevyCharge", refused="MISSING_FIELD", reference="A fine", kind="delivery_operator_fine", amount=5)


def defaults(walk, grain, c):
    """An exempt seller leaves VAT to remit, and LATE misses a margin call."""
    house, late = grain.house, grain.firm("LATE", 460_000)
    exempt = grain.firm("EXEMPT", tonnes=10, vat_exempt=True)
    trade(c, exempt, 1, T0)
    trade(late, c, 10, T5)
    grain.at("03-26 17:00")
    instruction = next(house.list_transfers(pending=True)).instruction_id
    walk(OPERATOR, "ReportExecution", "Balances.amount SubAccounts.holdings", instruction_id=instruction)
    walk(OPERATOR, "RemitVat", "Balances.amount", amount=1000)
    grain.price(13_600)
    grain.at("03-29 10:00")
    walk(OPERATOR, "ExtendDeadline", step="margin_calls", to=moscow("03-29 15:50"), reason="A test")
    walk("c", "DeclareForceMajeure", reason="A flood")
    walk(OPERATOR, "AcceptDocuments", decision_id=1)
    walk(OPERATOR, "DecideOnDefault", account="C", kind="no_fault", reason="A test")
    grain.at("03-29 16:00")
    closed_out = f"Defaults NetObligations.net Accounts.margin_call Accounts.settlement_regime {LIMITS}"
    walk(OPERATOR, "EnterBalancingTrade", closed_out, default_id=1, counterparty="C", price=13_600)


def proposals(walk, a, b):
    """Auctions 1 to 3 are A's, on 04-01 at 12:00."""
    prolonged = {"prolongation_increment_minutes": 2, "prolongation_period_minutes": 10}
    for reference in ("1", "2", "3"):
        a.propose(reference, **held("04-01"), **prolonged, quality="Dry", min_participants=1)
    for reference in ("4", "5"):
        a.propose(reference, [day("04-21")], **held("04-20"), **prolonged, quality="Dry")
    ended = "Proposals.status"

    walk("a", "SubmitProposal", terms=AUCTION | {"price_step": 1} | held("04-20"))
    walk("a", "AmendProposal", refused="MISSING_FIELD", proposal_id=4)
    walk("a", "ImportProposals", refused="OUT_OF_BOUNDS")
    walk("a", "WithdrawProposal", ended, proposal_id=4)
    walk(OPERATOR, "DeclineProposal", ended, proposal_id=5, ground="capacity", reason="A test")
    walk("b", "SelectAuthorizedClient", authorized_client="A", reference="Joint")
    walk("b", "RecallAuthorizedClient", authorized_client="A", reference="Joint")


def mini_sessions(walk, market, b, c):
    for auction_id in (1, 2):
        b.bid(18_400, 2, auction_id=auction_id)
        walk.watch("GetMiniSession", auction_id=auction_id)
    matching = market.operator.matching

    walk("b", "PlaceAuctionOrder", auction_id=1, price=18_410, lots=1)
    walk("a", "SetOpeningPrice", "MiniSession.opening_price", auction_id=1, price=18_300)
    walk(OPERATOR, "PublishNotice", text="A test")
    walk(OPERATOR, "SuspendAuctions", refused="MISSING_FIELD", cause="exchange_decision", reason="A test")
    matching.suspend_auctions(cause="exchange_decision", reason="A test", auction_ids=[2])
    walk(OPERATOR, "TerminateAuctions", refused="MISSING_FIELD", reason="A test")
    walk(OPERATOR, "ResumeAuctions", resumes_at=moscow("04-01 13:00"))
    market.at("04-01 12:40")
    first, second = (each.agreement_id for each in matching.list_agreements())
    walk("a", "ReportDelivery", "Deliveries.status FeeBalances", agreement_id=first, status="delivered")
    walk("b", "ApplyForAnnulment", agreement_id=second, reason="A stuck key")
    walk(OPERATOR, "DecideAnnulment", "Annulments.status", annulment_id=1, status="rejected", reason="A test")
    walk("b", "RequestOrderReport", first_date=day("04-01"), last_date=day("04-01"))
    extract = next(b.auctions.list_extracts()).extract_id
    walk("b", "SendExtract", refused="NO_MAIL_SERVER", extract_id=extract)


def filed_lots(walk, lots, a, b):
    """Sessions 1 to 3 are on 04-01 at 11:00: electronic, mixed and vocal. In each A has lots 1 to 4."""
    offered = lot(quality="82.5% fat", location="Pinsk", may_lower=True, lowest_price=90, may_divide=True)
    for number, form in enumerate(("electronic", "mixed", "vocal"), 1):
        lots.schedule("04-01 11:00", form=form, place="The hall")
        a.auctions.file_lots(session_id=number, side="sell", lots=[offered] * 4)
        b.auctions.file_lots(session_id=number, side="buy", lots=[lot()])

    walk("makler", "ScheduleLotSession", starts_at=moscow("04-08 11:00"))
    walk("makler", "CancelLotSession", "LotSessions.status", session_id=4, reason="A test")
    walk("a", "FileLots", refused="OUT_OF_BOUNDS", session_id=1, side="sell")
    walk("a", "ImportLots", refused="OUT_OF_BOUNDS")
    walk("a", "AmendFiledLot", refused="MISSING_FIELD", session_id=1, lot=1)
    walk("a", "WithdrawFiledLots", refused="MISSING_FIELD", session_id=1)
    walk("makler", "DeclineFiledLot", "FiledLots.status", session_id=1, lot=4, reason="A test")


def invoices(walk, market):
    number = next(market.operator.fees.list_invoices(member="A", unpaid=True)).number
    owed = "Invoices.outstanding FeeBalances"
    walk(OPERATOR, "ReportInvoicePayment", owed, reference="A transfer", invoice=number, amount=1)
    walk(OPERATOR, "ReviseInvoice", refused="MISSING_FIELD", reason="No invoice is named")


def electronic_session(walk, lots, a, b):
    """B buys lots 1 and 2, and the first deal is deleted."""
    session = {"session_id": 1}
    for number in (1, 2, 3):
        a.matching.register_lot_trader(session_id=number)
        walk.watch("GetLotSession", session_id=number)
        for name in ("ListLots", "ListLotTraders"):
            walk.watch(name, session_id=number)
    state = "LotSession.status"

    walk("b", "RegisterLotTrader", **session)
    walk("makler", "StartLotPeriod", state, **session, period="pre_auction", seconds=30)
    walk("makler", "SetLotPeriodLength", "LotSession.period_seconds LotSession.period_ends_at", **session, seconds=60)
    walk("a", "AdjustLot", refused="MISSING_FIELD", **session, lot=1)
    lots.at("04-01 11:01")
    lots.period("auction")
    b.matching.bid_on_lot(**session, lot=2)
    b.matching.file_counter_bid(**session, lot=3, price=Decimal(95), quantity=Decimal(5))
    walk("b", "FileCounterBid", refused="MISSING_FIELD", **session, lot=3)
    walk("b", "BidOnLot", "Lots.status Lots.sequence LotTraders.bids", **session, lot=1)
    walk("makler", "EndLotSession", refused="PERIOD_RUNNING", **session)
    walk("makler", "SuspendLotSession", state, **session, reason="A test")
    walk("makler", "EndLotSession", refused="MISSING_FIELD", **session)
    walk("makler", "ResumeLotSession", f"{state}* LotSession.suspended_at Lots.sequence", **session)
    lots.at("04-01 11:03")
    unsold = "Lots.status Lots.sequence Lots.best_price Lots.leader Lots.deal_id LotContracts.status"
    unfilled = "OrderRegister.status OrderRegister.balance OrderRegister.ended_at"
    walk("makler", "DeleteLotDeal", f"{unsold} {unfilled}", deal_id=1, reason="A test")
    lots.makler.floor.end_lot_session(reason="Nothing is left")


def contracts(walk, lots, a, b):
    deal = {"deal_id": 2}
    lots.give_keys(a, b)
    draft = "LotContracts.status LotContracts.draft LotContracts.digest LotContracts.signatures"

    def signature(signer):
        return signer.key.sign(a.auctions.download_contract(**deal).content)

    a.auctions.draw_up_contract(**deal, conditions=FREE_FORM)
    walk("a", "SignContract", **deal, signature=signature(a))
    walk("b", "DrawUpContract", refused="MISSING_FIELD", **deal)
    walk("makler", "RestateDeal", **deal)
    free_form = "LotContracts.form LotContracts.conditions_* LotContracts.drawn_up_by"
    walk("b", "DisagreeWithContract", f"{draft} {free_form}", **deal, reason="A test")
    for signer in (a, b):
        signer.auctions.sign_contract(**deal, signature=signature(signer))
    walk("makler", "RefuseContract", "LotContracts.status LotContracts.register_by", **deal, reason="A test")
    walk("a", "DrawUpContract", draft, **deal)
    for signer in (a, b):
        signer.auctions.sign_contract(**deal, signature=signature(signer))
    walk("makler", "RegisterContract", "LotContracts.status", **deal, signature=signature(lots.makler))


def called_sessions(walk, lots, a, b):
    mixed, vocal = {"session_id": 2, "lot": 1}, {"session_id": 3, "lot": 1}
    for number in (2, 3):
        b.matching.register_lot_trader(session_id=number)
    lots.makler.matching.call_lot(session_id=3)
    called = "Lots.status Lots.sequence Lots.call"

    walk("makler", "CallLot", f"{called} LotSession.status", session_id=2)
    walk("a", "GiveLotLeave", refused="MISSING_FIELD", **mixed)
    walk("makler", "DivideLot", f"{called} Lots.terms.quantity LotSession.last_lot", **mixed, quantity=10)
    walk("b", "AcceptLotCall", called, **mixed, call=2)
    walk("makler", "CloseLot", f"{called} LotSession.called_lot OrderRegister.balance OrderRegister.status", **mixed)
    walk("makler", "MoveLotPrice", called, **vocal, move="down")
    walk("makler", "EnterCards", refused="OUT_OF_BOUNDS", **vocal, call=2)
