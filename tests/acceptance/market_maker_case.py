"""Plays a `market_maker` case through the public API."""

from collections import defaultdict
from datetime import datetime, timedelta

from cornex import models
from tests.acceptance.futures_case import LEAD_TIME, FuturesPlayer


class MarketMakerPlayer(FuturesPlayer):
    def agree(self, terms):
        """The case's obligations, with the rest as in Program 1."""
        makers, days = self.operator.marketmakers, terms["trading_days"]
        (shipped,) = makers.list_programmes(programme="PROGRAM-1")
        expiry_months = defaultdict(set)
        for code in terms["obligations"]:
            contract = terms["contracts"][code]
            expiry_months[contract["underlying"]].add(contract["expiry"][5:7])
        obligations = [
            models.ProgrammeObligation(
                underlying=(underlying := terms["contracts"][code]["underlying"]),
                expiry_months=" ".join(expiry_months[underlying]),
                min_percent=shipped.obligations[0].min_percent,
                **obligation,
            )
            for code, obligation in terms["obligations"].items()
        ]
        makers.set_programme(code="CASE", based_on=shipped.code, obligations=obligations)
        makers.create_maker_agreement(
            member=terms["market_maker"], programme="CASE", first_day=min(days), last_day=max(days)
        )

    def report(self, terms):
        """From the issued statement, once its month is over."""
        first = datetime.fromisoformat(f"{max(terms['trading_days'])[:7]}-01T12:00:00+03:00")
        self.advance((first + timedelta(days=31)).replace(day=1))
        maker = self._traders[terms["market_maker"]]
        (issued,) = maker.marketmakers.list_maker_statements()
        statement = maker.marketmakers.get_maker_statement(agreement_id=issued.agreement_id, month=issued.month)
        seconds = defaultdict(dict)
        for line in statement.lines:
            seconds[str(line.trading_day)][line.contract] = line.seconds_present
        (group,) = statement.groups
        return {
            "seconds_present": dict(seconds),
            "misses": {each.underlying: each.misses for each in statement.misses},
            "served": group.served,
            "formula_1": group.formula_1,
            "formula_2": group.formula_2,
        }


def play_market_maker_case(case, database_url="", player_class=MarketMakerPlayer):
    terms, expected = case["terms"], case["expect"]
    first_day = datetime.fromisoformat(f"{min(terms['trading_days'])}T00:00:00+00:00")
    with player_class.on_new_exchange(first_day - LEAD_TIME, database_url) as player:
        player.set_up(terms)
        player.agree(terms)
        yield from player.play(case["steps"])
        report = player.report(terms)
        yield from ((name, expected.get(name), report.get(name)) for name in expected | report)
        yield player.verified()
