"""What a run measured, as JSON and as a table."""

import statistics
from collections import Counter

from tests.chaos.plan import Kind

RESUMPTION_SECONDS = 5
_MOST_DIFFERENCES = 10


def slow_resumptions(struck):
    late = [
        f"fault {number} took {seconds:.2f} seconds. {fault}"
        for number, (fault, seconds) in enumerate(struck, 1)
        if fault.kind in (Kind.KILL_LEADER, Kind.STOP_LEADER) and seconds > RESUMPTION_SECONDS
    ]
    return {f"Service resumed within {RESUMPTION_SECONDS} seconds of each leader's death": late}


def _row(struck):
    times = [seconds for _, seconds in struck if seconds is not None]
    return {
        "faults": len(struck),
        "median_seconds": round(statistics.median(times), 2) if times else None,
        "worst_seconds": round(max(times), 2) if times else None,
    }


def figures(struck, journal):
    answers = journal.answers
    return {
        "kinds": {kind: _row([each for each in struck if each[0].kind is kind]) for kind in Kind},
        "totals": {
            "faults": len(struck),
            "clearings": sum(fault.in_clearing for fault, _ in struck),
            "orders": sum(bool(each.result and each.command.place) for each in answers),
            "replaces": sum(bool(each.result and each.command.replace) for each in answers),
            "cancels": sum(bool(each.result and each.command.cancel) for each in answers) + len(journal.mass_cancelled),
            "trades": sum(len(result.fills) for result in journal.results),
            "deposits": len(journal.deposits),
        },
        "refusals": Counter(each.refusal for each in answers if each.refusal),
        "faults": [{"fault": str(fault), "seconds": seconds and round(seconds, 2)} for fault, seconds in struck],
    }


def lines(report):
    yield f"{'Fault':<28}{'Times':>6}{'Median, s':>11}{'Worst, s':>10}"
    for kind, row in report["kinds"].items():
        median, worst = (
            "" if row[name] is None else f"{row[name]:.2f}" for name in ("median_seconds", "worst_seconds")
        )
        yield f"{kind:<28}{row['faults']:>6}{median:>11}{worst:>10}".rstrip()
    yield ""
    yield ", ".join(f"{number:,} {name}" for name, number in report["totals"].items())
    yield "Refused: " + (", ".join(f"{number:,} {name}" for name, number in report["refusals"].items()) or "nothing")
    yield ""
    for check, differences in report["findings"].items():
        yield f"{'FAILED' if differences else 'ok':<7}{check}"
        yield from (f"       {difference}" for difference in differences[:_MOST_DIFFERENCES])
        if len(differences) > _MOST_DIFFERENCES:
            yield f"       and {len(differences) - _MOST_DIFFERENCES:,} more"
