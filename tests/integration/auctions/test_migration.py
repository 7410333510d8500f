"""What the backlog's migration derives from the rows that were stored before it."""

from datetime import date

import pytest
from sqlalchemy import text

from cornex.api.auctions.v1.auctions_pb2 import Annulment, Proposal
from tests.integration.test_migrations import upgraded_with
from tests.postgres import empty_databases


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_references_are_folded_pending_annulments_marked_and_sales_summed(tmp_path, request, database):
    url = empty_databases(request.getfixturevalue("postgres")) if database == "postgres" else ""
    rows = [
        ("proposals", Proposal(client="C"), {"proposal_id": number, "client": "C", "reference": reference})
        for number, reference in enumerate(["Зерно-1", None], 1)
    ]
    for number, status in enumerate(["GRANTED", "PENDING"], 1):
        found_by = {"annulment_id": number, "agreement_id": number, "applicant": "A", "counterparty": "C"}
        rows.append(("annulments", Annulment(annulment_id=number, status=f"ANNULMENT_STATUS_{status}"), found_by))
    for number, (extract, day, units) in enumerate([("R", 9, "27.5"), ("R", 5, "0.25"), ("S", 5, "1")], 1):
        sale = {"agreement_id": number, "extract": extract, "date": date(2027, 3, day), "units": units}
        rows.append(("unit_sales", None, sale))
    engine = upgraded_with(tmp_path, url, "auctions", rows, "006")
    with engine.connect() as connection:
        folded = connection.scalars(text("SELECT folded_reference FROM proposals ORDER BY proposal_id")).all()
        pending = connection.scalars(text("SELECT annulment_id FROM annulments WHERE pending")).all()
        sums = [tuple(map(str, row)) for row in connection.execute(text("SELECT * FROM units_sold ORDER BY 1"))]
    engine.dispose()
    assert (folded, pending) == (["зерно-1", None], [2])
    assert sums == [("R", "2027-03-09", "27.75"), ("S", "2027-03-05", "1")]
