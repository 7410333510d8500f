"""An auction that has been played, and its papers read back."""

import csv
import io

from python_calamine import CalamineWorkbook

from tests.market import refused


def play_auction(market):
    """On 03-05, C sells 10 lots: 7 to B as agreement 1, and 3 to A as agreement 2. The time is then 12:20."""
    client, a, b = market.bidders(*"CAB")
    client.propose(basis="=EXW Тверь")
    market.at("03-05 12:01")
    first = a.bid(18400, 6)
    b.bid(18450, 7)
    with refused("OFF_STEP"):
        a.bid(18405, 1, request_id="refused")
    market.at("03-05 12:02")
    a.bid(18410, 6, improves=first.order_id)
    b.bid(18400, 1)
    market.at("03-05 12:20")
    return client, a, b


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def xlsx_rows(content):
    headers, *rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    return [dict(zip(headers, row, strict=True)) for row in rows]


def downloaded(member, extract):
    return csv_rows(member.auctions.download_extract(extract_id=extract.extract_id, format="csv").content)
