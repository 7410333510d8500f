"""Give every agreement a programme"""

import sqlalchemy as sa
from alembic import op
from google.protobuf.unknown_fields import UnknownFieldSet

from cornex.api.marketmakers.v1.marketmakers_pb2 import MakerAgreement, Obligation, Presence, Programme, Quantum
from cornex.api.marketmakers.v1.programmes_pb2 import ProgrammeObligation
from cornex.api.registry.v1.registry_pb2 import Contract

revision = "marketmakers_003"
down_revision = "marketmakers_002"

# The numbers of the fields in which an agreement held its own terms.
QUANTA, OBLIGATIONS = 6, 7


def upgrade() -> None:
    with op.batch_alter_table("programmes", schema=None) as batch_op:
        batch_op.add_column(sa.Column("inherited", sa.Text(), server_default="", nullable=False))

    connection = op.get_bind()
    stored = connection.scalars(sa.text("SELECT record FROM agreements ORDER BY agreement_id")).all()
    for agreement in map(MakerAgreement.FromString, stored):
        if not agreement.programme:
            programme = _own_programme(connection, agreement)
            _put_under(connection, agreement, programme)
            _complete_presence(connection, agreement, programme)


def _own_programme(connection: sa.Connection, agreement: MakerAgreement) -> Programme:
    """The agreement's own terms. As before, nothing is a miss, nothing is paid, and no other member sees them."""
    taken = set(connection.scalars(sa.text("SELECT programme FROM programmes")))
    code = f"AGREEMENT-{agreement.agreement_id}"
    while code in taken:
        code += "_"
    fields = UnknownFieldSet(agreement)
    own = [(fields[place].field_number, fields[place].data) for place in range(len(fields))]
    return Programme(
        code=code,
        effective_date=agreement.first_day,
        name=f"The terms of agreement {agreement.agreement_id}",
        quanta=[Quantum.FromString(data) for number, data in own if number == QUANTA],
        obligations=[_named(connection, Obligation.FromString(data)) for number, data in own if number == OBLIGATIONS],
        full_percent="100",
        index_power=1,
        max_misses=31,
        active_share="0",
        passive_share="0",
        s1="0.00",
        s2="0.00",
        private=True,
    )


def _named(connection: sa.Connection, old: Obligation) -> ProgrammeObligation:
    query = sa.text("SELECT record FROM directory WHERE kind = 'Contract' AND key = :code")
    return ProgrammeObligation(
        underlying=Contract.FromString(connection.scalar(query, {"code": old.contract})).underlying,
        contract=old.contract,
        month=1,
        spread_rate=old.spread_rate,
        spread_floor=old.spread_floor,
        size=old.size,
        min_percent="0",
    )


def _put_under(connection: sa.Connection, agreement: MakerAgreement, programme: Programme) -> None:
    edition = f"{programme.code} {programme.effective_date}"
    connection.execute(
        sa.text("INSERT INTO programmes (edition, programme, record) VALUES (:edition, :code, :record)"),
        {"edition": edition, "code": programme.code, "record": programme.SerializeToString()},
    )
    agreement.programme = programme.code
    agreement.DiscardUnknownFields()
    connection.execute(
        sa.text("UPDATE agreements SET record = :record WHERE agreement_id = :number"),
        {"record": agreement.SerializeToString(), "number": agreement.agreement_id},
    )


def _complete_presence(connection: sa.Connection, agreement: MakerAgreement, programme: Programme) -> None:
    """Its rows had no terms and counted no fees. The oldest had no group, halts or agreement's column either."""
    terms = {each.contract: each.SerializeToString() for each in programme.obligations}
    query = sa.text("SELECT presence_id, record FROM presence WHERE member = :member AND terms IS NULL")
    update = sa.text(
        "UPDATE presence SET record = :record, terms = :terms, agreement_id = :agreement WHERE presence_id = :number"
    )
    for number, stored in connection.execute(query, {"member": agreement.member}).all():
        if (record := Presence.FromString(stored)).agreement_id == agreement.agreement_id:
            record.group, record.halted_seconds = record.group or "main", record.halted_seconds or "0"
            record.active_fees = record.passive_fees = "0.00"
            row = {"record": record.SerializeToString(), "terms": terms[record.contract]}
            connection.execute(update, row | {"agreement": agreement.agreement_id, "number": number})
