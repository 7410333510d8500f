"""The CLI takes no secret from its command line, and tries no password on a login that was not named."""

import json

import typer.main

from cornex import Client
from cornex_cli.keys import keys
from cornex_cli.rpc_commands import add_service_commands
from cornex_runtime.settings import STANDARD_SERVICES
from tests.market import PASSWORD

KEY = "the key that a website holds, and nobody else"


def test_no_option_takes_a_password_or_a_url_that_holds_one(run_cli, tmp_path):
    add_service_commands(app := typer.Typer(), called=STANDARD_SERVICES)
    app.add_typer(keys, name="keys")
    commands = [each for group in typer.main.get_command(app).commands.values() for each in group.commands.values()]
    named = [(each.name, option) for each in commands for option in each.params if "password" in option.name]
    assert [(name, option.opts, option.is_flag) for name, option in named] == [
        ("update-login", ["--set-password"], True)
    ]
    assert "No such option" in run_cli("registry sign-in-visitor --key", KEY).stderr

    # Each would fail for another reason before it connected.
    for line, variable in (
        ("up --port -1 --database-url", "DATABASE"),
        ("serve nothing --database-url", "DATABASE"),
        ("serve nothing --nats-url", "NATS"),
    ):
        words = line.split()
        done = run_cli(words[0], words[-1], "x://user:hidden@127.0.0.1:1", *words[1:-1])
        assert (done.returncode, f"set CORNEX_{variable}_URL" in done.stderr, "hidden" in done.stderr) == (
            2,
            True,
            False,
        )
    assert run_cli("check-restore --database-url postgresql://127.0.0.1:1/x?password=hidden").returncode == 2


def test_passwords_come_from_variables_or_standard_input(new_market, run_cli, monkeypatch, own_state_folder):
    market = new_market(settings={"visitor_key": KEY})
    monkeypatch.setenv("CORNEX_CREDENTIALS", str(market.exchange.folder.credentials_path))

    def signs_in(password):
        with Client(market.exchange.address, "m", password) as client:
            return client.registry.get_clock().simulated

    assert "set CORNEX_NEW_PASSWORD" in run_cli("registry create-login --login m --role makler").stderr
    assert run_cli("registry create-login --login m --role makler", stdin=f"{PASSWORD}\n").returncode == 0
    run_cli("registry update-login --login m --no-disabled", new_password="left in the environment")
    assert signs_in(PASSWORD)
    run_cli("registry update-login --login m --set-password", new_password="the second password")
    change = "registry change-password --as m"
    assert "is the present one" in run_cli(change, password="the second password", stdin="the second password").stderr
    assert run_cli(change, password="the second password", new_password="the third password").returncode == 0
    assert signs_in("the third password")

    for done in (
        run_cli("registry sign-in --json --login m --as m", password="the third password"),
        run_cli("registry sign-in --json --login m", stdin="the third password"),
    ):
        assert json.loads(done.stdout)["login"]["login"] == "m"
    assert json.loads(run_cli("registry sign-in-visitor --json", visitor_key=KEY).stdout)["token"]
    assert [each.name for each in (own_state_folder / "cornex").iterdir()] == ["devices"]


def test_a_key_is_encrypted_with_a_password_that_is_asked_for(run_cli, tmp_path):
    public = run_cli("keys new --encrypt", tmp_path / "a.pem", stdin="a key's password\n").stdout
    assert "CORNEX_KEY_PASSWORD" in run_cli("keys show", tmp_path / "a.pem").stderr
    assert run_cli("keys show", tmp_path / "a.pem", key_password="a key's password").stdout == public != ""


def test_a_trader_who_forgets_the_login_does_not_lock_the_operator_out(sqlite_market, run_cli):
    sqlite_market.trader("A")
    exchange = sqlite_market.exchange
    for way in (["--address", exchange.address], ["--credentials", exchange.folder.credentials_path]):
        for _ in range(exchange.settings.limits.failed_sign_ins):
            done = run_cli("registry get-clock", *way, password=PASSWORD)
            assert (done.returncode, "add --as LOGIN" in done.stderr) == (1, True)
        assert run_cli("registry get-clock", *way, password=PASSWORD, login="a").returncode == 0
    assert run_cli("registry list-logins --credentials", exchange.folder.credentials_path).returncode == 0


def test_an_exported_address_does_not_take_a_command_that_names_a_credentials_file(run_cli):
    done = run_cli("registry get-clock --credentials trial.json", address="127.0.0.1:1", login="a", password=PASSWORD)
    assert (done.returncode, "CORNEX_ADDRESS another" in done.stderr) == (1, True)
