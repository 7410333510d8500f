"""All the parts of clearing, each built after those that it uses."""

from cornex_clearing.accounts import Accounts
from cornex_clearing.charges import Charges
from cornex_clearing.collateral.payments import Payments
from cornex_clearing.collateral.returns import Returns
from cornex_clearing.collateral.seizures import Seizures
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.collateral.warehouse import Warehouse
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.collateral.withholding import Withholding
from cornex_clearing.day.forwarding import Forwardings
from cornex_clearing.day.margin_calls import MarginCalls
from cornex_clearing.day.pool import Pool
from cornex_clearing.day.timetable import Timetable
from cornex_clearing.deals import Deals
from cornex_clearing.defaults.acceleration import Acceleration
from cornex_clearing.defaults.balancing import Balancing
from cornex_clearing.defaults.base_prices import BasePrices
from cornex_clearing.defaults.closing_plans import ClosingPlans
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.compensation import Compensation
from cornex_clearing.defaults.cover_check import CoverCheck
from cornex_clearing.defaults.decisions import Decisions
from cornex_clearing.defaults.failed_deliveries import FailedDeliveries
from cornex_clearing.defaults.failed_payments import FailedPayments
from cornex_clearing.defaults.liquidation import Liquidation
from cornex_clearing.defaults.recourse import Recourse
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.defaults.waterfall import Waterfall
from cornex_clearing.late_rates import LateRates
from cornex_clearing.ledger import Ledger
from cornex_clearing.membership.members import Members
from cornex_clearing.membership.porting import Portings
from cornex_clearing.membership.trade_accounts import TradeAccounts
from cornex_clearing.obligations import Obligations
from cornex_clearing.positions import Positions
from cornex_clearing.reports.issuing import Reports
from cornex_clearing.reports.summaries import Summaries
from cornex_clearing.risk.order_checks import OrderChecks
from cornex_clearing.risk.pre_trade import PreTrade
from cornex_clearing.risk.previews import Previews
from cornex_clearing.risk.statements import Statements
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.store import commodity_prices, open_halts
from cornex_clearing.today import Today
from cornex_clearing.trades import Trades
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_reference.kept_halts import KeptHalts
from cornex_reference.kept_prices import CommodityPrices
from cornex_runtime.commit.transaction import Transaction


class ClearingHouse:
    def __init__(self, directory: Directory, venue: Venue, shard: int) -> None:
        self._directory, rules = directory, venue.clearing
        today = self.today = Today(directory)
        prices = self.prices = CommodityPrices(commodity_prices, directory)
        self.halts = KeptHalts(open_halts)
        ledger = self.ledger = Ledger()
        accounts = self.accounts = Accounts(directory, shard)
        self.late_rates = LateRates(directory, accounts, ledger)
        positions = self.positions = Positions(directory, accounts, ledger, self.late_rates)
        members = self.members = Members(directory, rules, accounts, ledger)
        stock = self.stock = Stock(directory, today, accounts, members, ledger)
        self.trade_accounts = TradeAccounts(accounts, members, stock, ledger)
        valuation = self.valuation = Valuation(directory, today, prices, accounts, ledger, stock, self.late_rates)
        deals = self.deals = Deals(directory, rules, today, prices, accounts, members)
        obligations = self.obligations = Obligations(accounts)
        self.order_checks = OrderChecks(directory, accounts, members, positions, deals, valuation)
        self.pre_trade = PreTrade(directory, accounts, self.order_checks)
        self.charges = Charges(directory, rules, today, accounts, members, stock, ledger)
        self.timetable = Timetable(directory, venue, today, accounts)
        self.payments = Payments(directory, rules, accounts, ledger)
        self.recourse = Recourse(accounts, ledger, valuation)
        self.withholding = Withholding(accounts, ledger, stock, self.recourse)
        self.withdrawals = Withdrawals(directory, today, accounts, ledger, stock, valuation, self.recourse)
        self.returns = Returns(directory, accounts, members, ledger, self.timetable, self.withdrawals, self.payments)
        self.forwardings = Forwardings(directory, rules, today, accounts, ledger, stock, obligations, self.withdrawals)
        self.warehouse = Warehouse(
            directory, rules, today, prices, accounts, stock, valuation, self.withdrawals, self.forwardings
        )
        self.seizures = Seizures(directory, today, accounts, stock)
        self.margin_calls = MarginCalls(accounts, members, valuation)
        self.pool = Pool(directory, today, accounts, ledger, stock, obligations, valuation)
        defaults = self.defaults = Defaults(rules, today, accounts, ledger, self.charges, self.recourse)
        self.decisions = Decisions(rules, today, accounts, members, self.charges)
        self.closing_plans = ClosingPlans(
            directory, today, accounts, prices, ledger, stock, deals, valuation, self.pool, self.halts, defaults
        )
        self.closings = Closings(directory, rules, accounts, valuation, defaults, self.decisions, self.closing_plans)
        self.acceleration = Acceleration(
            today, accounts, deals, obligations, valuation, members, self.forwardings, self.closings
        )
        self.balancing = Balancing(
            directory,
            accounts,
            positions,
            deals,
            obligations,
            self.order_checks,
            defaults,
            self.decisions,
            self.closing_plans,
            self.closings,
        )
        self.compensation = Compensation(today, accounts, ledger, deals, obligations, valuation, self.forwardings)
        self.failed_deliveries = FailedDeliveries(
            directory,
            today,
            accounts,
            ledger,
            stock,
            deals,
            obligations,
            valuation,
            defaults,
            self.closings,
            self.compensation,
        )
        self.cover_check = CoverCheck(
            directory,
            rules,
            today,
            accounts,
            stock,
            obligations,
            valuation,
            defaults,
            self.closings,
            self.failed_deliveries,
        )
        self.liquidation = Liquidation(directory, today, ledger, deals, valuation)
        self.base_prices = BasePrices(directory, rules, today, prices)
        self.failed_payments = FailedPayments(
            directory,
            rules,
            today,
            accounts,
            members,
            deals,
            obligations,
            valuation,
            self.pool,
            defaults,
            self.decisions,
            self.closings,
            self.liquidation,
            self.base_prices,
        )
        self.waterfall = Waterfall(
            today, accounts, members, ledger, valuation, self.margin_calls, defaults, self.liquidation, self.recourse
        )
        self.trades = Trades(accounts, positions, deals, obligations, self.forwardings, self.closings)
        self.portings = Portings(
            directory,
            accounts,
            members,
            ledger,
            stock,
            self.trade_accounts,
            positions,
            obligations,
            valuation,
            self.charges,
            self.forwardings,
            defaults,
            self.recourse,
        )
        self.summaries = Summaries(accounts, ledger, stock, valuation, self.pool)
        self.reports = Reports(today, accounts, obligations, self.summaries)
        self.statements = Statements(accounts, ledger, stock, valuation, self.returns, self.margin_calls, self.recourse)
        self.previews = Previews(
            directory,
            today,
            prices,
            accounts,
            ledger,
            positions,
            valuation,
            self.order_checks,
            self.withdrawals,
            self.returns,
        )

    def load(self, tx: Transaction) -> None:
        """In the order in which they were built."""
        for part in vars(self).values():
            if hasattr(part, "load"):
                part.load(tx)

    def follow_calendar(self, tx: Transaction) -> None:
        """Moves each stored date that the calendar has outdated. Other deadlines are counted when needed."""
        calendar, today = self._directory.schedule.calendar, self.today()
        self.forwardings.follow_contracts(tx, self.obligations.follow_calendar(tx, calendar, today))
        self.defaults.follow_calendar(tx, calendar)
        self.seizures.follow_calendar(tx)
        self.members.follow_calendar(tx, today)

    def review(self, tx: Transaction) -> None:
        """After anything that may have met a margin call, paid a Debt or cured a default."""
        self.pool.note_repayments(tx)
        self.withholding.release_paid(tx)
        self.defaults.review(tx)
        self.margin_calls.review(tx)
        self.members.restore(tx, self.today())
        self.closings.review(tx)
