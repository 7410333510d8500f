import json
import subprocess
from decimal import Decimal

import pytest
import typer.main

from cornex.catalogue import RPCS, snake_case
from cornex_cli.rpc_commands import _pairs, add_service_commands
from cornex_runtime.settings import STANDARD_SERVICES
from tests.command_line import CORNEX, cornex
from tests.grain import T3, WHEAT, Grain
from tests.market import BRENT, PASSWORD, moscow

pytestmark = pytest.mark.usefixtures("own_state_folder")


@pytest.fixture
def cli(sqlite_market, monkeypatch):
    monkeypatch.setenv("CORNEX_CREDENTIALS", str(sqlite_market.exchange.folder.credentials_path))

    def run(line, *more, login=None, **options):
        with monkeypatch.context() as patch:
            if login:
                patch.setenv("CORNEX_PASSWORD", PASSWORD)
            return cornex(*line.split(), *more, *(["--as", login] if login else []), **options)

    return run


def test_every_rpc_for_users_has_a_command():
    add_service_commands(app := typer.Typer(), called=STANDARD_SERVICES)
    groups = typer.main.get_command(app).commands
    missing = {r.name for r in RPCS.values() if snake_case(r.name).replace("_", "-") not in groups[r.service].commands}
    assert missing == {
        "ReadEvents",
        "Sync",
        "CheckOrders",
        "RepeatCheckOrders",
        "ClaimKey",
        "GetExposures",
        "RecoverOperator",
    }


def test_a_market_is_set_up_and_traded_from_the_command_line(cli, monkeypatch):
    monkeypatch.setenv("CORNEX_NEW_PASSWORD", PASSWORD)
    name = "[bold]Ромашка[/bold] :smile:"
    for line, *more in (
        ("registry create-member --code A --admissions futures --admissions auction-client --name", name),
        ("registry create-login --login a --role trader --member A",),
        ("clearing open-account --member A --code A",),
        ("clearing deposit --account A --amount 1000000.50",),
        (
            "registry create-contract --code X --underlying BR --expiry 2027-06-18 --tick 0.5 --tick-value 5 "
            "--listing-price -10 --negative-prices --price-range 0.2 --risk-rates 0.1 --risk-rates 0.2 "
            "--risk-rates 0.3 --concentration-limits 10 --concentration-limits 20",
        ),
        (
            "marketmakers set-programme --code P --based-on PROGRAM-1 --quanta start=07:00,end=10:00 "
            "--obligations underlying=BR,month=1,spread_rate=0.01,spread_floor=1,size=5,min_percent=60",
        ),
        ("marketmakers create-maker-agreement --member A --programme P",),
    ):
        done = cli(line, *more)
        assert (done.returncode, done.stderr) == (0, ""), line
    assert name in cli("registry list-members").stdout

    placed = json.loads(
        cli("matching place-order --contract X --side buy --price -9.5 --quantity 3 --json", login="a").stdout
    )
    assert (placed["order"]["price"], placed["order"]["open"], placed["fills"]) == ("-9.5", 3, [])
    assert cli("matching get-book --contract X").stdout.split()[-2:] == ["-9.5", "3"]
    assert json.loads(cli("clearing list-accounts --json").stdout)[0]["single_limit"] == "999955.50"
    verified = cli("verify")
    assert (verified.returncode, verified.stdout.splitlines()[-1]) == (0, "verify: clean")
    assert cli("registry update-login --login operator --set-password").returncode == 0


def test_a_failure_is_one_clear_line_and_a_non_zero_exit(cli, sqlite_market):
    sqlite_market.trader("A")
    order = f"matching place-order --contract {BRENT} --side buy --quantity 1 --price"
    for done, complaint in (
        (cli(order, "1,5", login="a"), "BAD_DECIMAL: The price '1,5' is not a decimal"),
        (cli(order, "100"), "WRONG_ROLE: PlaceOrder needs the role trader; operator has the role operator"),
        (cli("fees list-charges --member a"), "UNKNOWN_MEMBER"),
        (cli("registry advance-clock --to 2027-03-02"), "to: 2027-03-02 has no time zone"),
        (cli("verify --credentials missing.json"), "There is no credentials file at missing.json"),
    ):
        assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1)
        assert complaint in done.stderr
    assert json.loads(cli(order, "100.001", "--json", login="a").stderr)["error"]["reason"] == "OFF_STEP"

    sqlite_market.sql("clearing", "UPDATE balances SET amount = amount + 1")
    failed = cli("verify")
    assert (failed.returncode, failed.stdout.splitlines()[-1]) == (1, "verify: NOT clean")


def test_a_file_of_batches_is_checked_whole_before_any_is_sent(cli, sqlite_market, tmp_path):
    sqlite_market.trader("A")
    line = json.dumps({"commands": [{"place": {"contract": BRENT, "side": "buy", "price": 99.1, "quantity": 2}}]})
    file = tmp_path / "batches.jsonl"
    file.write_text(f'{line}\n{{"commands": [{{"cancle": 1}}]}}\n')
    assert "Line 2 is not a batch" in cli("matching submit-batches", file, login="a").stderr
    file.write_text(f"{line}\r\n\r\n{line}\r\n", encoding="utf-16")
    assert len(cli("matching submit-batches --json", file, login="a").stdout.splitlines()) == 2
    assert sqlite_market.book() == [[("99.10", 4)], []]


def test_events_are_printed_as_they_happen(cli, sqlite_market):
    with subprocess.Popen([*CORNEX, "events", "fees", "--json"], stdout=subprocess.PIPE) as process:
        sqlite_market.operator.fees.set_tariff(exchange_rate=Decimal("0.00000001"), confirmed=True)
        event = json.loads(process.stdout.readline())
        process.terminate()
    assert (event["type"], event["body"]["tariff"]["exchange_rate"]) == ("TariffChanged", "0.00000001")


def test_a_joint_auction_is_proposed_and_its_extract_saved_from_the_command_line(cli, sqlite_market, tmp_path):
    _, _, a = sqlite_market.bidders(*"CDA")
    for login, line in (
        ("d", "auctions select-authorized-client --authorized-client C --reference J"),
        (
            "c",
            "auctions submit-proposal --reference J --side sale --commodity BR --basis EXW --lots 3 --lot-size 1 "
            "--shares client=C,lots=2 --shares client=D,lots=1 --opening-price 100 --price-step 1 --min-participants 1 "
            "--starts-at 2027-03-05T12:00+03:00 --ends-at 2027-03-05T12:20+03:00 --more-dates 2027-03-09",
        ),
        ("c", "auctions amend-proposal --proposal-id 1 --no-prolongation --end-time 12:10"),
    ):
        done = cli(line, login=login)
        assert (done.returncode, done.stderr) == (0, ""), line
    assert "has not confirmed the calendar of 2027" in done.stdout
    sqlite_market.at("03-05 12:00")
    a.bid(100, 3)
    sqlite_market.at("03-05 12:25")

    download = "auctions download-extract --extract-id 2 --format csv"
    assert cli(download, login="a", cwd=tmp_path).stdout == "Saved agreements-A-2027-03-05.csv\n"
    assert "exists; to replace it" in cli(download, login="a", cwd=tmp_path).stderr
    content = a.auctions.download_extract(extract_id=2, format="csv").content
    assert ((tmp_path / "agreements-A-2027-03-05.csv").read_bytes(), content.count(b"\n")) == (content, 3)
    cli("auctions download-extract --extract-id 2 --output named.csv", login="a", cwd=tmp_path)
    assert (tmp_path / "named.csv").read_bytes() == content
    (key := tmp_path / "key.pem").write_text("a private key")
    assert (cli(download, "--output", key, login="a").returncode, key.read_text()) == (1, "a private key")
    assert (cli(download, "--output", key, "--overwrite", login="a").returncode, key.read_bytes()) == (0, content)
    listed = cli("auctions list-auctions --columns auction_id,status").stdout.replace("─", "")
    assert listed.split() == ["auction_id", "status", "1", "accomplished", "2", "listed"]


def test_key_value_options_take_quoted_commas_and_refuse_a_repeated_key():
    assert _pairs('number="No. 1, p. 2",issued-on= 2027-03-01') == {"number": "No. 1, p. 2", "issued_on": "2027-03-01"}
    for text, complaint in (("client=A,lots=2,client=B", "client twice"), ("number=1, p. 2", "quotes")):
        with pytest.raises(ValueError, match=complaint):
            _pairs(text)


def test_a_forward_is_listed_traded_and_reported_from_the_command_line(cli, sqlite_market, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    grain = Grain(sqlite_market)
    mill = grain.firm("MILL", 10**6)
    grain.firm("FARM")

    def answer(line, *more, **options):
        done = cli(line, *more, "--json", **options)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    terms = answer("registry set-clearing-terms --commodity WHEAT --interest-rates from_days=0,rate=0.073")
    assert terms["interest_rates"] == [{"from_days": 0, "rate": "0.073"}]
    answer(f"clearing submit-goods-extract --reference 1 --sub-account FARM --lines goods={WHEAT},quantity=20.5")
    answer(f"matching place-order --contract {T3} --side sell --price 15000 --quantity 2 --secured", login="farm")
    mill.buy(15_000, 2)
    shown = cli("clearing get-single-limit", login="mill").stdout
    assert "interest_rate_risk WHEAT 2027-03-04 20 15000.00 0.073 -180.00" in " ".join(shown.split())
    grain.at("17:05")
    (report,) = mill.clearing.list_reports(kind="obligations")
    cli(f"clearing download-report --report-id {report.report_id} --output", tmp_path / "owed.csv", login="mill")
    assert "2027-03-04,20.000,15000.00,-330000.00,-30000.00" in (tmp_path / "owed.csv").read_text()


def test_options_programmes_tariffs_and_invoices_work_from_the_command_line(new_market, monkeypatch, tmp_path):
    market = new_market(start=moscow("03-31 20:00"))
    monkeypatch.setenv("CORNEX_CREDENTIALS", str(market.exchange.folder.credentials_path))
    market.bidders("A")
    market.at("04-01 00:00")
    for line, shown in (
        (
            f"settlement create-option-series --code W --future {BRENT} --expiry 2027-04-02 --strikes 100 --a 30",
            "black",
        ),
        ("settlement update-option-series --series W --table strike=100,volatility=45", "45"),
        (
            "marketmakers set-programme --code P --based-on PROGRAM-1 --obligations "
            'underlying=BR,month=1,spread_rate=0.01,spread_floor=0,size=5,min_percent=50,expiry_months="3,9"',
            "3,9",
        ),
        ("fees set-tariff --rules market=futures,side=passive,exchange_rate=0", "passive"),
        (f"fees download-invoice --invoice-id 1 --output {tmp_path}/one.pdf", "Saved"),
    ):
        done = cornex(*line.split())
        assert (done.stderr, shown in done.stdout) == ("", True)
    assert (tmp_path / "one.pdf").read_bytes().startswith(b"%PDF")


def test_lots_are_filed_and_a_free_form_is_signed_from_the_command_line(lots, tmp_path, monkeypatch):
    monkeypatch.setenv("CORNEX_CREDENTIALS", str(lots.market.exchange.folder.credentials_path))
    monkeypatch.setenv("CORNEX_PASSWORD", PASSWORD)
    monkeypatch.setenv("CORNEX_KEY_PASSWORD", "a key's password")

    def run(line, *more):
        done = cornex(*line.split(), *more, cwd=tmp_path)
        assert (done.returncode, done.stderr) == (0, ""), line
        return done.stdout.strip()

    seller, buyer = lots.firms("S", "B")
    lots.schedule()
    line = 'commodity=BUTTER,quantity=20.5,price=4.64,delivery_basis="EXW, Пинск",payment_terms=Cash,may_divide=no'
    filed = json.loads(run("auctions file-lots --as s --session-id 1 --side sell --json --lots", line))["lots"][0]
    assert (filed["terms"]["delivery_basis"], filed["terms"]["may_divide"]) == ("EXW, Пинск", False)
    buyer.file("buy")
    lots.gather(seller, buyer)
    lots.start_auction()
    assert "95.12" in run("matching bid-on-lot --as b --session-id 1 --lot 1")
    lots.finish()

    lots.registry.register_signature_key(public_key=run("keys new s.pem"), member="S")
    (tmp_path / "terms.txt").write_bytes(conditions := "Условия".encode("cp1251"))
    run("auctions draw-up-contract --as s --deal-id 1 --conditions terms.txt")
    assert run("auctions download-contract --as s --deal-id 1") == "Saved contract-1-draft-1.txt"
    seller.auctions.sign_contract(deal_id=1, signature=run("keys sign --key s.pem contract-1-draft-1.txt"))
    assert buyer.contract().steps[-1].action == "signed"
    assert buyer.auctions.download_contract(deal_id=1, paper="conditions").content == conditions
