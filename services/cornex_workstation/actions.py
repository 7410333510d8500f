"""Every command that the pages can give. No other RPC can be called through the workstation."""

from cornex_workstation.action import Action

_LOT_TERMS = "quantity, price, delivery_basis, delivery_time, payment_terms, location"
_UNCHANGED = "What is left empty stays as it is."
_CANNOT_UNDO = "This cannot be undone."
_BINDING = "This order cannot be withdrawn."
_PROPOSAL = "proposal_id=Proposal"
_AUCTION = "auction_id=Auction"
_SESSION = "session_id=Session"
_LOT = "session_id=Session, lot"
_LEAVE = "may_lower, lowest_price, may_divide"
_DEAL = "deal_id=Deal"
_ORDER_TOLD = "order.order_id=Order, order.status, order.filled, order.open=Left"

_AUCTIONS = (
    Action(
        "matching.PlaceAuctionOrder",
        "Place an order",
        f"{_AUCTION}, improves=Improves order",
        "price, lots",
        warning=_BINDING,
        tells="order_id=Order, price, lots",
    ),
    Action("matching.SetOpeningPrice", "Change the opening price", _AUCTION, "price", warning=_CANNOT_UNDO),
    Action(
        "auctions.SubmitProposal",
        "File a proposal",
        asks="terms.side, terms.commodity, terms.basis, terms.quality, terms.lots, terms.lot_size, "
        "terms.opening_price, terms.price_step, terms.starts_at, terms.ends_at, terms.min_participants=Least bidders, "
        "reference, terms.prolongation_increment_minutes=Prolong by (min), "
        "terms.prolongation_period_minutes=Prolong at most (min), terms.improvement_starts_at=Easing starts, "
        "terms.improvement_ends_at=Easing ends, terms.improvement_per_minute=Easing a minute, terms.series, "
        "more_dates, terms.shares=Joint clients, documents=Register documents",
        hint="Put semicolons between a list's items. A joint client is CODE=lots, and a document is number=date=units.",
        tells="proposal_id=Proposal, status, listing_at=Listed",
        preview="/preview/deadline",
    ),
    Action(
        "auctions.AmendProposal",
        "Amend",
        _PROPOSAL,
        "from_date, opening_price, price_step, lots, lot_size, shares=Joint clients, min_participants=Least bidders, "
        "prolongation, prolongation_increment_minutes=Prolong by (min), "
        "prolongation_period_minutes=Prolong at most (min), improvement=Easing, improvement_start_time=Easing starts, "
        "improvement_end_time=Easing ends, improvement_per_minute=Easing a minute, documents=Register documents, "
        "basis, quality, start_time=Starts, end_time=Ends, series, dates",
        hint=_UNCHANGED,
        amends=True,
    ),
    Action("auctions.WithdrawProposal", "Withdraw", _PROPOSAL, "from_date", warning=_CANNOT_UNDO),
    Action("auctions.DeclineProposal", "Decline", _PROPOSAL, "ground, reason", warning=_CANNOT_UNDO),
    Action("auctions.SelectAuthorizedClient", "Join the auction", "authorized_client=Client, reference"),
    Action(
        "auctions.ReportDelivery", "Report delivery", "agreement_id=Agreement", "status, reason", warning=_CANNOT_UNDO
    ),
    Action(
        "matching.SuspendAuctions",
        "Suspend auctions",
        asks="cause, reason, auction_ids=Auctions, all_auctions",
        hint="Put semicolons between numbers.",
        warning="An auction that is under way ends without a result.",
        tells="auction_ids=Auctions",
        is_urgent=True,
    ),
    Action(
        "matching.ResumeAuctions",
        "Resume auctions",
        asks="resumes_at, auction_ids=Auctions",
        hint="An auction that was interrupted is held again only if it is named.",
        tells="auction_ids=Auctions",
    ),
    Action(
        "matching.TerminateAuctions",
        "Terminate auctions",
        asks="reason, auction_ids=Auctions, all_auctions",
        warning=_CANNOT_UNDO,
        tells="auction_ids=Auctions",
    ),
    Action("matching.PublishNotice", "Publish a notice", asks="text"),
)

_LOTS = (
    Action(
        "auctions.ScheduleLotSession",
        "Schedule a session",
        asks="starts_at, form, direction, place, bid_window_seconds=Bid window (s)",
        tells=_SESSION,
    ),
    Action("auctions.CancelLotSession", "Cancel the session", _SESSION, "reason", warning=_CANNOT_UNDO),
    Action(
        "auctions.FileLots",
        "File a lot or a preliminary bid",
        _SESSION,
        "side, lots.commodity, lots.quantity, lots.price, lots.currency, lots.price_step, lots.delivery_basis, "
        "lots.delivery_time, lots.payment_terms, lots.location, lots.quality, lots.producer, lots.origin_country, "
        "lots.may_lower, lots.lowest_price, lots.may_divide, valid_until",
    ),
    Action("auctions.AmendFiledLot", "Amend", _LOT, f"{_LOT_TERMS}, price_step, quality", hint=_UNCHANGED, amends=True),
    Action("auctions.WithdrawFiledLots", "Withdraw", _LOT, warning=_CANNOT_UNDO),
    Action("auctions.DeclineFiledLot", "Decline", _LOT, "reason"),
    Action("matching.RegisterLotTrader", "Register", _SESSION, "login", tells="card"),
    Action("matching.BidOnLot", "Bid", _LOT, "price", warning=_BINDING, tells="lot, terms.price, value"),
    Action("matching.FileCounterBid", "Counter-bid", _LOT, _LOT_TERMS, hint=_UNCHANGED, warning=_BINDING),
    Action(
        "matching.AdjustLot",
        "Change terms",
        f"{_LOT}, counter_bid_id=Counter-bid",
        _LOT_TERMS,
        hint=_UNCHANGED,
        warning=_CANNOT_UNDO,
        is_harmless=lambda change: "counter_bid_id" not in change,
    ),
    Action("matching.AcceptLotCall", "Accept", f"{_LOT}, call=Call no.", warning=_BINDING),
    Action(
        "matching.GiveLotLeave",
        "Seller's leave",
        _LOT,
        _LEAVE,
        hint=_UNCHANGED,
        empties=_LEAVE,
        tells="terms.may_lower, terms.lowest_price, terms.may_divide",
    ),
    Action("matching.StartLotPeriod", "Start a period", _SESSION, "period, seconds, prices_fixed"),
    Action("matching.SetLotPeriodLength", "Change the length", _SESSION, "seconds"),
    Action("matching.SuspendLotSession", "Suspend", _SESSION, "reason", is_urgent=True),
    Action("matching.ResumeLotSession", "Resume", _SESSION),
    Action("matching.EndLotSession", "End the session", _SESSION, "reason", warning=_CANNOT_UNDO),
    Action("matching.CallLot", "Call", _LOT, tells="lot, call.price"),
    Action(
        "matching.EnterCards",
        "Enter cards",
        f"{_LOT}, call=Call no.",
        "cards",
        hint="In the order raised, with semicolons.",
    ),
    Action(
        "matching.MoveLotPrice",
        "Move the price",
        _LOT,
        "move, steps, amount=Or an amount for the whole lot",
        tells="call.price",
    ),
    Action("matching.DivideLot", "Divide", _LOT, "quantity"),
    Action("matching.CloseLot", "Close the lot", _LOT, "card", tells="lot, status, best_price"),
    Action("matching.DeleteLotDeal", "Delete", _DEAL, "reason", warning=_CANNOT_UNDO),
)

_SIGNING = "Download the document, and paste what `cornex keys sign --key KEY FILE` prints for it."
_CONTRACTS = (
    Action("auctions.DrawUpContract", "Draw up", f"{_DEAL}, standard_form"),
    Action("auctions.DisagreeWithContract", "Disagree", _DEAL, "reason"),
    Action("auctions.SignContract", "Sign", _DEAL, "signature", hint=_SIGNING, tells="status"),
    Action("auctions.RegisterContract", "Register the contract", _DEAL, "signature", hint=_SIGNING),
    Action("auctions.RefuseContract", "Refuse", _DEAL, "reason"),
)

_BOOKS = (
    Action(
        "matching.PlaceOrder",
        "Place an order",
        "contract",
        "side, price, quantity, type, account, trade_account",
        warning=_BINDING,
        is_harmless=lambda order: order.get("type", "day") in ("day", "post_only"),
        tells=_ORDER_TOLD,
    ),
    Action(
        "matching.ReplaceOrder",
        "Change",
        "order_id=Order",
        "price, quantity=Quantity (filled part included)",
        tells=_ORDER_TOLD,
    ),
    Action("matching.CancelOrder", "Cancel", "order_id=Order", tells=_ORDER_TOLD, is_urgent=True),
    Action("matching.CancelOrders", "Cancel all", "contract", tells="order_ids=Orders", is_urgent=True),
    Action(
        "matching.HaltTrading",
        "Halt trading",
        asks="contract, all_books, reason",
        warning="This halts every book.",
        is_harmless=lambda halt: "all_books" not in halt,
        is_urgent=True,
    ),
    Action("matching.ResumeTrading", "Resume", "halt_id=Halt"),
    Action(
        "clearing.Withdraw",
        "Withdraw collateral",
        "account",
        "amount",
        hint="In roubles. It is paid at once, or refused.",
        warning=_CANNOT_UNDO,
        tells="amount",
    ),
    Action(
        "clearing.RequestReturn",
        "Request a return that may wait",
        "account",
        "amount, currency, all_available",
        warning="What cannot be returned now waits for the day's returns, and is then paid or annulled.",
        tells="status, returned, reason",
    ),
    Action("clearing.CancelReturn", "Cancel the request", "return_id=No.", is_urgent=True),
)

_RESIDENCE = "country, own_use=Own use (HS codes), approvals, procurement_rules"
_MEMBERS = (
    Action("registry.CreateMember", "Admit a new member", asks="code, name, email=E-mail, admissions"),
    Action(
        "registry.AdmitMember", "Change admissions", "member", "admissions", empties="admissions", tells="admissions"
    ),
    Action(
        "registry.SuspendMember",
        "Suspend",
        "member",
        "reason",
        warning="Its orders in the books are cancelled.",
        is_urgent=True,
    ),
    Action("registry.ResumeMember", "Resume", "member"),
    Action(
        "registry.SetLotMember",
        "Set residence",
        "member",
        _RESIDENCE,
        hint=_UNCHANGED,
        empties="own_use, approvals, procurement_rules",
        tells=_RESIDENCE,
    ),
    Action("registry.CreateLogin", "Create a login", asks="login, password, role, member"),
    Action(
        "registry.UpdateLogin",
        "Change",
        "login",
        "password=New password, disabled",
        hint=_UNCHANGED,
        amends=True,
        is_urgent=True,
    ),
    Action(
        "registry.ChangePassword", "Change password", asks="old_password, new_password", then="/sign-in?changed=yes"
    ),
    Action("clearing.OpenAccount", "Open an account", asks="member, code, kind"),
    Action("clearing.Deposit", "Deposit", "account", "amount, reference", warning=_CANNOT_UNDO, tells="amount, time"),
    Action("clearing.RegisterSubAccount", "Register a sub-account", asks="member, code, for_client"),
    Action("clearing.OpenTradeAccount", "Open a Trade Account", asks="code, account, sub_account=Sub-account"),
    Action(
        "clearing.ReportPayment",
        "Enter a payment",
        asks="purpose, member, account, amount, currency, reference",
        hint="Collateral names an account, and a contribution a member.",
        warning=_CANNOT_UNDO,
        tells="amount, currency, made_at=Time",
    ),
    Action(
        "registry.RegisterSignatureKey",
        "Register a key",
        asks="public_key, member, login",
        hint="Paste what `cornex keys new FILE` prints. Name a member, or a Makler's login.",
    ),
    Action(
        "clearing.AdmitClearingMember",
        "Admit to clearing",
        asks="member, category, capital, guarantor_capital, professional, licensed",
        hint="It needs an account, a sub-account and a Trade Account first, and in category B its fund contribution.",
    ),
)

_BILLING = (
    Action(
        "fees.SetBillingDetails",
        "Set billing details",
        "member, exchange=The exchange's own",
        "name, postal_address, tax_id=INN, tax_code=KPP, bank, bank_account",
        hint=_UNCHANGED,
        amends=True,
    ),
    Action(
        "fees.ReviseInvoice",
        "Revise",
        "number=No.",
        "reason, party=Only this party",
        hint="The new revision takes the parties' present billing details. The sums stay as they are.",
        warning=_CANNOT_UNDO,
        tells="number=No., revision",
    ),
)

_FRACTIONS = "What is left empty stays as it is. Rates are fractions, and a list has semicolons: 0.1; 0.15; 0.2"
_RISK = (
    Action(
        "registry.SetRiskParameters",
        "Risk parameters",
        "contract",
        "price_range, risk_rates, concentration_limits, deviation_index, risk_floor",
        hint=_FRACTIONS,
        amends=True,
    ),
    Action(
        "registry.SetClearingTerms",
        "Risk parameters",
        "commodity",
        "price_range, risk_rates, concentration_limits, swap_rate, swap_range, forced_swap_rate, penalty_rate",
        hint=_FRACTIONS,
        amends=True,
    ),
    Action("registry.SetCurrency", "Set a rate", "code", "rate, date, haircut, accepted", hint=_FRACTIONS, amends=True),
    Action("registry.SetOfficialRate", "Enter an official rate", asks="currency, date, rate, units"),
    Action(
        "settlement.SetPrice",
        "Set the price",
        "contract",
        "price, reason, at_next_clearing=At the next clearing",
        warning=_CANNOT_UNDO,
    ),
    Action("settlement.SetFinalPrice", "Set the final price", "contract", "price, reason", warning=_CANNOT_UNDO),
    Action("settlement.SetCommodityPrice", "Set the price", "commodity", "price, reason", warning=_CANNOT_UNDO),
)

_CLEARING = (
    Action("clearing.ExtendDeadline", "Extend", "step", "to=Until, reason"),
    Action(
        "clearing.EnterBalancingTrade",
        "Balancing trade",
        "default_id=Default, asset",
        "counterparty=Counterparty's account, price, quantity",
        warning=_CANNOT_UNDO,
    ),
    Action("clearing.DecideOnDefault", "Decide", "account", "kind=Decision, reason", warning=_CANNOT_UNDO),
    Action("clearing.DeclareForceMajeure", "Declare force majeure", "account", "reason", warning=_CANNOT_UNDO),
    Action("clearing.AcceptDocuments", "Accept documents", "decision_id=Decision", warning=_CANNOT_UNDO),
    Action("registry.AdvanceClock", "Advance the clock", asks="to=Until", warning=_CANNOT_UNDO),
)

ACTIONS = {
    each.name: each for each in (*_AUCTIONS, *_LOTS, *_CONTRACTS, *_BOOKS, *_MEMBERS, *_BILLING, *_RISK, *_CLEARING)
}
