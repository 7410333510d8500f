"""One member's senders as they wait for a round, and what the member's last rounds have cost."""

from collections import deque
from itertools import chain

from cornex_matching.order_entry import costs
from cornex_matching.order_entry.senders import MAX_BATCH_COMMANDS, RoundShare, SenderQueue, Turn

# However many members share a round, each gets a few commands into it.
LEAST_PART = 20
# Commands turn out dearer than their least cost. A turn is cut short only at so many times its part.
_SLACK = 2
_GREATEST_DEARNESS = 4.0
_DEARNESS_KEPT_EACH_TURN = 0.9
_ONE_BATCH = costs.SUBMISSION + MAX_BATCH_COMMANDS


class MemberLine:
    """Its senders take turns, but one whose next command is a cancel goes first.

    `paid_until` is the queue's count of parts at which the member has paid for all that it has had.
    """

    def __init__(self) -> None:
        self.paid_until = 0.0
        self._cancelling: deque[SenderQueue] = deque()
        self._others: deque[SenderQueue] = deque()
        # Some costs, such as clearing's refusals, are spent before a turn can be cut short. So a member whose commands
        # have been dear gets fewer of them into its next rounds.
        self._dearness = 1.0
        self._planned_cost = 0

    def __bool__(self) -> bool:
        return bool(self._cancelling or self._others)

    @property
    def senders(self) -> list[SenderQueue]:
        return [*self._cancelling, *self._others]

    def join(self, sender: SenderQueue, first: bool = False) -> None:
        line = self._cancelling if sender.cancels_next else self._others
        (line.appendleft if first else line.append)(sender)

    def demand(self, at_most: int) -> int:
        """The least cost of all that waits."""
        cost = 0
        for sender in chain(self._cancelling, self._others):
            for submission in sender.waiting:
                if (cost := cost + submission.least_cost) >= at_most:
                    return at_most
        return cost

    def take_turn(self, room: float) -> dict[SenderQueue, RoundShare]:
        """Take as many senders out of the line as there is room for. With no room at all, only cancels go."""
        turn, planned = Turn(_SLACK * max(room, LEAST_PART)), max(LEAST_PART, int(room / self._dearness))
        most_of_one = planned if len(self._cancelling) + len(self._others) == 1 else min(planned, _ONE_BATCH)
        shares: dict[SenderQueue, RoundShare] = {}
        left = planned
        while line := self._cancelling or (self._others if room > 0 else None):
            # A batch is cheaper whole, so only one that is too long for a turn of its own is divided.
            if shares and line[0].waiting[0].least_cost > left:
                break
            share = line[0].next_share(min(most_of_one, left))
            share.turn = turn
            shares[line.popleft()] = share
            left -= share.least_cost
        self._planned_cost = planned - left
        return shares

    def pay_for(self, turn: Turn) -> None:
        self.paid_until += turn.cost
        dearness = min(turn.cost / self._planned_cost / _SLACK, _GREATEST_DEARNESS)
        self._dearness = max(1.0, dearness, self._dearness * _DEARNESS_KEPT_EACH_TURN)

    def leave_all(self) -> list[SenderQueue]:
        senders = self.senders
        self._cancelling.clear()
        self._others.clear()
        return senders
