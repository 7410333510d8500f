"""What the exchange checks when it receives a proposal or an amendment."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.registry.v1 import registry_pb2
from cornex_auctions.domain import terms as rules
from cornex_auctions.domain.deadlines import Deadline
from cornex_auctions.domain.unit_registers import check_covers, check_is_fresh
from cornex_auctions.proposals.places import MAX_NOTICE, Places
from cornex_auctions.proposals.plan import Plan, in_specification
from cornex_auctions.proposals.proposal_book import ProposalBook, clients_of
from cornex_core.auction_limits import check_auction_times
from cornex_core.exact import check_count, parse_between
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import parse_date, required
from cornex_core.venue import Venue
from cornex_reference.auction_terms import extracts_of, units_offered
from cornex_reference.directory import Directory
from cornex_runtime.wire import MICROSECOND, changed, moment, parse_moment, set_fields, timestamp

MAX_DATES = 366
PROLONGATION = ("prolongation_increment_minutes", "prolongation_period_minutes")
IMPROVEMENT = ("improvement_starts_at", "improvement_ends_at", "improvement_per_minute")
# A series has no end. Beyond this, auctions that share an extract are checked only as they open.
_SHARED_EXTRACT_REACH = timedelta(days=31)
_UNITS = (registry_pb2.COMMODITY_KIND_CARBON_UNITS, registry_pb2.COMMODITY_KIND_QUOTA_UNITS)


def has_all_or_none(terms: api.AuctionTerms, names: Sequence[str]) -> bool:
    """Whether the terms have these fields, which only make sense together."""
    given = set_fields(terms)
    missing = [name for name in names if name not in given]
    if 0 < len(missing) < len(names):
        message = f"Give {' and '.join(missing)} as well, or none of {', '.join(names)}."
        raise invalid("MISSING_FIELD", message, subject=missing[0])
    return not missing


def parse_dates(texts: Sequence[str]) -> list[date]:
    check_count(len(texts), "number of dates", 0, MAX_DATES)
    dates = sorted(parse_date(text, "date") for text in texts)
    if repeated := [day for day, count in Counter(dates).items() if count > 1]:
        raise invalid("BAD_DATE", f"The date {repeated[0]} is given twice.")
    return dates


class Checks:
    def __init__(self, directory: Directory, book: ProposalBook, venue: Venue) -> None:
        self._directory = directory
        self._book = book
        self._venue = venue
        self.early = Deadline(venue.proposal_business_days, venue.proposal_deadline)
        self.late = Deadline(venue.late_business_days, venue.proposal_deadline)

    def deadlines(self, now: datetime, date_text: str) -> api.Deadlines:
        schedule = self._directory.schedule
        first_in_time = schedule.calendar.shift(self.early.last_day_reached(schedule, now - MICROSECOND), 1)
        day = parse_date(date_text, "date") if date_text else first_in_time
        return api.Deadlines(
            date=day.isoformat(),
            proposal_due_at=timestamp(self.early.of(schedule, day)),
            changes_due_at=timestamp(self.late.of(schedule, day)),
        )

    def terms(self, terms: api.AuctionTerms, proposer: str) -> None:
        if terms.side not in (api.AUCTION_SIDE_SALE, api.AUCTION_SIDE_PURCHASE):
            raise invalid("BAD_SIDE", "The side must be sale or purchase.")
        if terms.series not in api.SeriesPricing.values():
            raise invalid("BAD_SERIES", "A series is priced by best_price or weighted_average.")
        self._directory.commodity(terms.commodity)
        required(terms.basis, "basis of delivery")
        grid = rules.price_grid(terms.price_step)
        if terms.shares:
            rules.check_shares([(share.client, share.lots) for share in terms.shares], proposer, terms.lots)
        rules.check_goods(terms.lots, terms.lot_size, terms.opening_price, grid)
        check_count(terms.min_participants, "least number of participants", 1, 1000)
        if has_all_or_none(terms, PROLONGATION):
            rules.check_prolongation(terms.prolongation_increment_minutes, terms.prolongation_period_minutes)
        schedule, prolongation = self._directory.schedule, timedelta(minutes=terms.prolongation_period_minutes)
        times = parse_moment(terms.starts_at, "start"), parse_moment(terms.ends_at, "end")
        check_auction_times(schedule, *times, prolongation)
        if has_all_or_none(terms, IMPROVEMENT):
            rules.check_improvement_step(terms.improvement_per_minute, grid)
            starts_at = parse_moment(terms.improvement_starts_at, "start of improvement")
            ends_at = parse_moment(terms.improvement_ends_at, "end of improvement")
            rules.check_improvement_period(schedule, (starts_at, ends_at), times, prolongation)

    def is_client(self, member: str) -> None:
        """The answer must not tell one member whether another is suspended, or why."""
        known = self._directory.members.get(member)
        if not known or registry_pb2.ADMISSION_AUCTION_CLIENT not in known.admissions:
            raise against_rules("NOT_A_CLIENT", f"{member!r} is not the code of an auction client.", "NAMEX 1")

    def within_reach(self, now: datetime, day: date) -> None:
        if day > self._directory.schedule.date_of(now) + MAX_NOTICE:
            raise invalid("BAD_TIMES", f"{day} is more than {MAX_NOTICE.days} days ahead.")

    def new_date(self, now: datetime, day: date, terms: api.AuctionTerms) -> None:
        schedule = self._directory.schedule
        self.within_reach(now, day)
        self.early.check(schedule, now, day, "Proposals", "NAMEX 3.1.1")
        if self._directory.is_in_break(day):
            year = self._directory.year(day.year)
            message = f"{day} is in the yearly break in trading, {year.break_first_date} to {year.break_last_date}."
            raise against_rules("YEARLY_BREAK", message, "NAMEX 2.10.2")
        if not schedule.calendar.is_business_day(day) and (terms.series or not self._venue.auctions_on_days_off):
            what = "a series is" if terms.series else "auctions here are"
            message = (
                f"{day} is a day off, and {what} held on business days, such as {schedule.calendar.shift(day, 1)}."
            )
            raise against_rules("NOT_A_BUSINESS_DAY", message, "NAMEX 3.1.3" if terms.series else "NAMEX 3.1.7")
        if not in_specification(self._directory.commodity(terms.commodity), day):
            message = f"The Specification does not admit {terms.commodity} to auctions on {day}."
            raise against_rules("NOT_IN_SPECIFICATION", message, "NAMEX 2.13")

    def capacity(self, proposal: api.Proposal, first: date) -> None:
        self.places(proposal.client, first, but_for=proposal.proposal_id).take(proposal, first)

    def places(self, client: str, since: date, but_for: int = 0) -> Places:
        """For a client's auctions on or after a date."""
        others = [each for each in self._book.open() if each.proposal_id != but_for]
        return Places(self._directory, self._venue, others, client, since)

    def documents(
        self, now: datetime, proposal: api.Proposal, given: Sequence[api.RegisterDocument]
    ) -> list[api.RegisterDocument]:
        """The proposal's documents, with these in place of the same clients' earlier ones."""
        commodity, selling = proposal.terms.commodity, proposal.terms.side == api.AUCTION_SIDE_SALE
        if self._directory.commodity(commodity).kind not in _UNITS:
            if given:
                raise invalid("BAD_DOCUMENTS", f"{commodity} is not carbon or quota units, so it needs no documents.")
            return []
        clause, today = "NAMEX 3.1.1" if selling else "NAMEX 3.1.2", self._directory.schedule.date_of(now)
        new = {each.client or proposal.client: each for each in given}
        if len(new) < len(given) or not new.keys() <= set(clients_of(proposal)):
            raise invalid("BAD_DOCUMENTS", "Give one document for each of the auction's clients, and no other.", clause)
        documents = {each.client: each for each in proposal.documents}
        for client, document in new.items():
            required(document.number, "document's number")
            issued_on = parse_date(document.issued_on, "document's date of issue")
            check_is_fresh(client, issued_on, today, self._venue.document_days, clause)
            if selling or document.HasField("units"):
                parse_between(required(document.units, "extract's number of units"), "number of units", "0", "9" * 18)
            documents[client] = changed(document, client=client)
        for client in clients_of(proposal):
            if client not in documents:
                paper = "an extract that confirms its units" if selling else "a certificate of its account"
                message = f"To auction {commodity}, {client} needs {paper} from the register; give it in documents."
                raise against_rules("DOCUMENT_NEEDED", message, clause)
        return list(documents.values())

    def units(self, proposal: api.Proposal, terms: api.AuctionTerms) -> None:
        """Each auction must be covered by what is left. Units that one leaves unsold can be offered in the next."""
        for client, extract in extracts_of(proposal).items():
            check_covers(
                client, extract.units, extract.sold, units_offered(terms, proposal.client, client), proposal.client
            )

    def units_at_one_time(self, proposal: api.Proposal, first: date) -> None:
        """Auctions that run at the same time may all sell out, so an extract that they share must cover their sum."""
        plan = Plan(self._directory, proposal)
        for client, extract in extracts_of(proposal).items():
            if not (sharing := self._sharing(extract.key, but_for=proposal.proposal_id)):
                continue
            for day in plan.dates(first, first + _SHARED_EXTRACT_REACH):
                terms = plan.terms_on(day)
                beside = {
                    other.proposal_id: units_offered(its_terms, other.client, client)
                    for other, its_plan in sharing
                    if its_plan.dates(day, day) and _overlap(terms, its_terms := its_plan.terms_on(day))
                }
                if beside:
                    offered = units_offered(terms, proposal.client, client) + sum(beside.values())
                    when = f" on {day}, with those of proposal {', '.join(map(str, beside))} at the same time"
                    check_covers(client, extract.units, extract.sold, offered, proposal.client, when)

    def _sharing(self, extract_key: str, but_for: int) -> list[tuple[api.Proposal, Plan]]:
        others = (each for each in self._book.open_under(extract_key) if each.proposal_id != but_for)
        return [(each, Plan(self._directory, each)) for each in others]


def _overlap(one: api.AuctionTerms, other: api.AuctionTerms) -> bool:
    return moment(one.starts_at) < moment(other.ends_at) and moment(other.starts_at) < moment(one.ends_at)
