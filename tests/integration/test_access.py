"""Walks every RPC in the protos. The table here is written apart from the protos' own options, to check them."""

import threading
import time
from decimal import Decimal

import grpc
import jwt
import pytest

from cornex.catalogue import RPCS
from cornex.codec import encode
from cornex.errors import from_rpc_error
from cornex.signing import PrivateKey
from cornex_runtime.identity.tokens import VISITOR, Claims, Tokens
from tests.grain import FUND, S3, T0, T3, T5, WHEAT, Grain, trade
from tests.lots import Lots, lot
from tests.market import ALL_ADMISSIONS, BRENT, PASSWORD, auction_terms, held

ROLES = ("operator", "makler", "trader", "viewer", "delivery_operator", "bank", "service")
WHO_MAY_CALL = {
    ROLES: """ChangePassword ListCommodities ListContracts ListCalendarDays GetClock ListAuctions GetBook WatchMarket
        GetMiniSession WatchMiniSession GetPrice ListPrices GetTariff GetCalendarYear ListPublications ListNotices
        ListClearingTerms ListGoods ListCommodityContracts ListCurrencies ListVatRates ListCommodityPrices
        GetSettlementDay ListContractCycles ListHalts ListContractStandings ListOptionSeries ListOptionPrices
        ListProgrammes ListTariffs ListLotCommodities ListOfficialRates ListLotSessions ListPreliminaryLots
        GetLotSession ListLots ListLotDeals WatchLotSession RenewToken SignOut GetDeadlines GetRecentTrades
        ListCurrencyRates ListMissingRates""",
    (*ROLES, "internal"): "GetOpenInterest",
    ("operator",): """CreateMember AdmitMember SuspendMember ResumeMember CreateLogin UpdateLogin ListLogins
        CreateCommodity CreateContract SetCalendarDay AdvanceClock GetStatus OpenAccount Deposit ListBalances SetTariff
        CreateMakerAgreement ImposeSanction ChangeSpecification ConfirmCalendarYear DeclineProposal
        DecideAnnulment SetClearingTerms CreateGoods CreateCommodityContract SetCurrency SetVatRate SetCommodityPrice
        SetVatExemption AdmitClearingMember UpdateClearingMember RestrictBasis PortClient RemitVat ExtendDeadline
        EnterBalancingTrade DecideOnDefault AcceptDocuments SetContractCycle HaltTrading ResumeTrading SetPrice
        SetFinalPrice SetMainContract SetPriceSource CreateOptionSeries UpdateOptionSeries SetProgramme
        EndMakerAgreement ReviseInvoice CloseMonth ListMonthClosings SetLotCommodity SetLotMember SetOfficialRate
        RegisterSignatureKey SetRiskParameters ImportMembers ImportInstruments ImportRiskParameters ImportFxRates""",
    ("trader",): """SubmitProposal PlaceOrder ReplaceOrder SubmitBatches PlaceAuctionOrder AmendProposal
        WithdrawProposal SelectAuthorizedClient RecallAuthorizedClient ApplyForAnnulment SetOpeningPrice
        PlaceCombinedOrder ConsentToPorting FileLots AmendFiledLot WithdrawFiledLots DrawUpContract
        DisagreeWithContract SignContract BidOnLot FileCounterBid AdjustLot AcceptLotCall ImportProposals ImportLots""",
    ("operator", "makler"): """SuspendAuctions ResumeAuctions TerminateAuctions PublishNotice ScheduleLotSession
        CancelLotSession DeclineFiledLot RegisterContract RefuseContract RestateDeal StartLotPeriod SetLotPeriodLength
        SuspendLotSession ResumeLotSession EndLotSession CallLot EnterCards MoveLotPrice DivideLot CloseLot
        DeleteLotDeal""",
    ("operator", "makler", "trader"): "RegisterLotTrader GiveLotLeave",
    ("operator", "trader"): """ReportDelivery CancelOrder CancelOrders Withdraw SetMemberEmail RequestOrderReport
        SendExtract DeclareAffiliates OpenTradeAccount UpdateTradeAccount CloseTradeAccount RequestReturn
        SetStandingInstruction ReturnContribution DeclareForceMajeure SetBillingDetails RevokeSignatureKey
        CancelReturn""",
    ("trader", "viewer"): "WatchExecutions",
    ("operator", "trader", "viewer"): """ListMembers ListDeliveries ListOrders ListTrades GetAccount ListAccounts
        ListVariationMargins ListLedgerEntries ListCharges ListMakerAgreements ListPresence ListSanctions ListExtracts
        DownloadExtract ListAnnulments ListClearingMembers ListTradeAccounts ListPortings ListReturns ListObligations
        ListNetObligations GetSingleLimit PreviewOrder PreviewWithdrawal ListMarginCalls ListDefaults
        ListBalancingTrades ListDefaultDecisions ListReports ListReportRows DownloadReport ListOffers GetMakerStatus
        GetMakerStatement DownloadMakerStatement ListMakerStatements GetBillingDetails ListInvoices GetInvoice
        DownloadInvoice ListFeePayments ListFeeBalances""",
    ("operator", "bank"): "ReportPayment ConfirmPayment ReportInvoicePayment",
    ("operator", "trader", "viewer", "bank"): "ListPayments",
    ("operator", "delivery_operator"): """RegisterSubAccount CloseSubAccount CreditGoods SubmitGoodsExtract
        RequestWithdrawalConsent ReportExecution SeizeGoods EndSeizure LevyCharge ImportGoodsExtracts""",
    ("operator", "trader", "viewer", "delivery_operator"): "ListSubAccounts ListTransfers ListSeizures ListForwardings",
    ("operator", "makler", "trader", "viewer"): """ListMissingBillingDetails
        ListProposals ListAgreements ListAuthorizations ListOrderRegister
        ListAgreementRegister ListFiledOrders ListLotMembers ListSignatureKeys ListFiledLots GetLotContract
        ListLotContracts DownloadContract ListLotTraders ListCounterBids""",
    ("operator", "service", "internal"): "ReadEvents",
    ("internal",): "Sync CheckOrders RepeatCheckOrders ClaimKey GetExposures RecoverOperator",
}
ALLOWED = {name: roles for roles, names in WHO_MAY_CALL.items() for name in names.split()}
ALLOWED |= {
    name: (*roles, "visitor")
    for name, roles in ALLOWED.items()
    if set(roles) >= set(ROLES) and name not in ("ChangePassword", "SignOut")
}
GUARDED = [rpc for rpc in RPCS.values() if rpc.name not in ("SignIn", "SignInVisitor")]
SECRET = "VICTIM"


@pytest.fixture
def call(sqlite_market):
    """Returns the bytes of all answers, and the error if there was one. A stream is read until it goes quiet."""
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel:

        def call(rpc, token, arguments=None, listen_seconds=0.3):
            request, answers = encode(rpc.request_class, arguments or {}), b""
            metadata = [("authorization", f"Bearer {token}")] if token else []
            try:
                if not rpc.server_streaming:
                    return rpc.stub(channel)(request, metadata=metadata).SerializeToString(), None
                stream = rpc.stub(channel)(iter([request]) if rpc.client_streaming else request, metadata=metadata)
                if stream.initial_metadata():
                    threading.Timer(listen_seconds, stream.cancel).start()
                for answer in stream:
                    answers += answer.SerializeToString()
            except grpc.RpcError as error:
                return answers, None if error.code() is grpc.StatusCode.CANCELLED else from_rpc_error(error)
            return answers, None

        yield call


def token_of(market, login):
    return market.operator.registry.sign_in(login=login, password=PASSWORD).token


def test_no_rpc_answers_without_a_valid_token(sqlite_market, call):
    claims = {"sub": "operator", "gen": 1, "exp": time.time() + 600, "int": False}
    tokens = Tokens(sqlite_market.exchange.settings)
    sqlite_market.login("former", "operator")
    revoked = token_of(sqlite_market, "former")
    sqlite_market.operator.registry.update_login(login="former", disabled=True)
    bad_tokens = [
        ("", "NO_TOKEN"),
        ("nonsense", "TOKEN_INVALID"),
        (jwt.encode(claims, "k" * 32), "TOKEN_INVALID"),
        (jwt.encode(claims, None, "none"), "TOKEN_INVALID"),
        (tokens.sign(Claims("operator", 1, time.time() - 1)), "TOKEN_EXPIRED"),
        (tokens.sign(Claims("matching", 0, time.time() - 1, internal=True)), "TOKEN_EXPIRED"),
        (revoked, "TOKEN_REVOKED"),
    ]
    for rpc in GUARDED:
        for token, reason in bad_tokens:
            answers, error = call(rpc, token)
            assert (answers, error.code, error.reason) == (b"", "UNAUTHENTICATED", reason), rpc.path


def test_each_rpc_answers_its_own_roles_and_no_other(sqlite_market, call):
    assert ALLOWED.keys() == {rpc.name for rpc in GUARDED}
    sqlite_market.trader("A", admissions=ALL_ADMISSIONS)
    signer = Tokens(sqlite_market.exchange.settings)
    tokens = {"internal": signer.for_service("matching"), "visitor": signer.sign(Claims(VISITOR, 0, time.time() + 600))}
    for role in ROLES:
        sqlite_market.login(f"a-{role}", role, "A" if role in ("trader", "viewer") else None)
        tokens[role] = token_of(sqlite_market, f"a-{role}")
    for rpc in GUARDED:
        for role, token in tokens.items():
            _, error = call(rpc, token)
            assert (bool(error) and error.code == "PERMISSION_DENIED") == (role not in ALLOWED[rpc.name]), (
                rpc.path,
                role,
            )
            # An empty request is bad input, and bad input must never be an internal error.
            assert not error or error.code != "INTERNAL", rpc.path


def let_the_victim_default(market, victim):
    """The spy is its counterparty in the books and in a balancing trade."""
    grain, house = Grain(market), market.operator.clearing
    spy = grain.firm("SPY", 10**7, 100)
    market.operator.registry.admit_member(member="SPY", admissions=ALL_ADMISSIONS)
    house.register_sub_account(code=SECRET, member=SECRET)
    house.open_trade_account(code=SECRET, account=SECRET, sub_account=SECRET)
    grain.pay(FUND, purpose="default_fund", member=SECRET)
    house.admit_clearing_member(member=SECRET, category="b", capital=Decimal(10**9))
    house.update_clearing_member(member=SECRET, stress_required=Decimal(1), reason="A call")
    victim.clearing.request_return(amount=Decimal(1))
    victim.clearing.declare_force_majeure(reason="A flood")
    trade(victim, spy, 1, T0, forwarding=True)
    trade(spy, victim, 1, T3)
    market.at("03-02 10:00")
    house.enter_balancing_trade(default_id=1, counterparty="SPY", price=Decimal(15_000))
    house.seize_goods(reference="A writ", sub_account=SECRET, goods=WHEAT, quantity=Decimal(1))
    trade(victim, spy, 1, T5)
    market.at("03-04 17:05")


def let_the_victim_sell_lots(market, victim, buyer):
    """Session 1 gives it a contract. In session 2, where the spy has registered, it has a lot and a counter-bid."""
    lots, spy = Lots(market), market.client("spy")
    for code in (SECRET, "OTHER", "SPY"):
        lots.registry.admit_member(member=code, admissions=[*ALL_ADMISSIONS, "lots"])
        lots.registry.set_lot_member(member=code, country="BY")
    lots.registry.register_signature_key(public_key=PrivateKey().public_key, member=SECRET)
    for session_id in (1, 2):
        lots.schedule("04-01 10:00")
        for trader in (victim, buyer, spy):
            for side in ("sell", "buy"):
                trader.auctions.file_lots(session_id=session_id, side=side, lots=[lot()])
    market.at("04-01 10:00")
    makler = lots.makler.matching
    for period, when in (("pre_auction", "04-01 10:00:01"), ("auction", "04-01 10:00:02")):
        for session_id in (1, 2):
            for trader in (victim, buyer, spy):
                trader.matching.register_lot_trader(session_id=session_id)
            makler.start_lot_period(session_id=session_id, period=period, seconds=1 if "pre" in period else 80_000)
        market.at(when)
    buyer.matching.bid_on_lot(session_id=1, lot=1)
    victim.matching.file_counter_bid(session_id=2, lot=3, price=Decimal(90))
    market.at("04-01 10:02")
    makler.end_lot_session(session_id=1, reason="All is sold")
    victim.auctions.draw_up_contract(deal_id=2)


def give_the_victim_one_of_everything(market):
    """Returns the ids of its open order and its bid. An auction's client is public, so its proposal stays unlisted."""
    victim, other, client = (market.trader(code, admissions=ALL_ADMISSIONS) for code in (SECRET, "OTHER", "CLIENT"))
    market.operator.marketmakers.create_maker_agreement(
        member=SECRET, programme="PROGRAM-1", groups=[{"group": SECRET, "account": SECRET}]
    )
    client.auctions.submit_proposal(terms=auction_terms(min_participants=1))
    client.auctions.submit_proposal(terms=auction_terms(**held("04-01", end="18:00")))
    victim.buy(100, 1)
    other.sell(100, 1)
    let_the_victim_default(market, victim)
    market.at("03-05 12:00")
    victim.bid(18400, 1)
    market.at("03-05 12:20")
    victim.auctions.request_order_report(first_date="2027-03-05", last_date="2027-03-05")
    victim.auctions.apply_for_annulment(agreement_id=1, reason="A stuck key")
    victim.auctions.select_authorized_client(authorized_client="CLIENT", reference="joint")
    market.operator.registry.impose_sanction(member=SECRET, kind="warning", reason="Careless typing")
    victim.auctions.submit_proposal(terms=auction_terms(starts_at="2027-04-15T12:00Z", ends_at="2027-04-15T13:00Z"))
    for number in range(8, 32):  # The month must end, and its other days need not be played.
        market.operator.registry.set_calendar_day(date=f"2027-03-{number:02}", business_day=False)
    let_the_victim_sell_lots(market, victim, other)
    order_id = victim.buy(99, 1).order.order_id
    other.sell(101, 1, type="negotiated", counterparty=SECRET)
    market.at("04-01 14:05")
    bid_id = victim.bid(18400, 1, auction_id=2).order_id
    house = market.operator.clearing
    house.open_account(member=SECRET, code="PORTED", kind="client")
    house.register_sub_account(code="PORTED", member=SECRET, for_client=True)
    victim.clearing.consent_to_porting(account="PORTED", sub_account="PORTED")
    return order_id, bid_id


def test_no_rpc_shows_or_changes_what_belongs_to_another_member(sqlite_market, call):
    order_id, bid_id = give_the_victim_one_of_everything(sqlite_market)
    report_id = next(sqlite_market.operator.clearing.list_reports(member=SECRET)).report_id
    invoice_id = next(sqlite_market.operator.fees.list_invoices(member=SECRET, kind="sale")).invoice_id
    new_order = {"contract": BRENT, "side": "buy", "price": "99", "quantity": 1}
    victims_things = {
        "member": SECRET,
        "client": SECRET,
        "account": SECRET,
        "order_id": order_id,
        "agreement_id": 1,
        "improves": bid_id,
        "proposal_id": 3,
        "extract_id": 1,
        "report_id": report_id,
        "trade_account": SECRET,
        "invoice_id": invoice_id,
        "deal_id": 2,
        "commands": [{"cancel": order_id}, {"place": new_order | {"account": SECRET}}],
    }
    neutral = new_order | {
        "price": "18410",
        "lots": 2,
        "auction_id": 2,
        "with_queues": True,
        "amount": 1,
        "extract_id": 1,
        "report_id": report_id,
        "format": "csv",
        "month": "2027-03",
        "forward": T3,
        "rate": 0,
        "session_id": 2,
        "lot": 1,
    }

    particular = {
        "ReportDelivery": {"status": "delivered"},
        "PlaceOrder": {"trade_account": None},
        "PreviewOrder": {"trade_account": None, "rate": None},
        "PlaceCombinedOrder": {"swap": S3},
        "GetLotContract": {"deal_id": 2},
        "DownloadContract": {"deal_id": 2},
        "ListLotContracts": {"session_id": 1},
        "ListLotDeals": {"session_id": 1},
        "ListCounterBids": {"lot": 3},
        "FileLots": {"lots": []},
        "GetInvoice": {"invoice_id": invoice_id},
        "DownloadInvoice": {"invoice_id": invoice_id, "format": "pdf"},
        **{name: {"agreement_id": 1} for name in ("GetMakerStatus", "GetMakerStatement", "DownloadMakerStatement")},
    }

    def ask(login, rpc, values):
        fields = rpc.request_class.DESCRIPTOR.fields_by_name
        values = neutral | values | {"request_id": f"{rpc.name}{len(values)}"}
        values |= particular.get(rpc.name, {})
        if login == "victim":
            values["account"] = SECRET
        if rpc.name != "PlaceAuctionOrder":
            values |= {"price": "99", "auction_id": 2 if "MiniSession" in rpc.name else None}
        return call(rpc, tokens[login], {name: value for name, value in values.items() if name in fields})

    def victims_view():
        reads = [rpc for rpc in for_members if not rpc.is_write and rpc.name not in ("GetBook", "WatchMarket")]
        return {rpc.name: ask("victim", rpc, {})[0] for rpc in reads}

    tokens = {login: token_of(sqlite_market, login) for login in ("spy", "victim")}
    tokens["visitor"] = Tokens(sqlite_market.exchange.settings).sign(Claims(VISITOR, 0, time.time() + 600))
    for_members = [rpc for rpc in GUARDED if "trader" in ALLOWED[rpc.name]]
    before = victims_view()
    for rpc in for_members:
        is_public = set(ALLOWED[rpc.name]) >= set(ROLES)
        if not is_public and rpc.request_class.DESCRIPTOR.fields_by_name.keys() & victims_things.keys():
            answers, error = ask("spy", rpc, victims_things)
            if rpc.client_streaming:
                assert [o.refusal.code for o in rpc.response_class.FromString(answers).outcomes] == ["NOT_FOUND"] * 2
            else:
                assert error, rpc.path
                assert error.code in ("PERMISSION_DENIED", "NOT_FOUND"), rpc.path
        if not rpc.is_write:
            answers = b"".join(ask(who, rpc, asked)[0] for who in ("spy", "visitor") for asked in ({}, victims_things))
            assert SECRET.encode() not in answers, rpc.path
            assert b"\x06victim" not in answers, f"{rpc.path} shows the victim's login"
            # The walk would prove nothing if the victim had no such data.
            assert is_public or (b"." if "Preview" in rpc.name else SECRET.encode()) in before[rpc.name], rpc.path
    assert victims_view() == before


def test_a_member_sees_neither_its_counterparty_nor_whose_orders_are_in_the_book(sqlite_market):
    a, b = sqlite_market.trader("A"), sqlite_market.trader("B")
    a.sell(100, 2)
    b.buy(100, 1)
    own = b.sell(100, 1).order
    assert [(trade.buyer.member, trade.seller) for trade in b.matching.list_trades()] == [("B", None)]
    (level,) = b.matching.get_book(contract=BRENT, with_queues=True).asks
    assert [order.order_id for order in level.queue] == [None, own.order_id]
