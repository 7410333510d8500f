"""A workstation in front of a test's exchange."""

from cornex_cli.launcher.background import run_in_background
from cornex_cli.launcher.ports import free_port
from cornex_workstation.server import Workstation
from cornex_workstation.settings import WorkstationSettings
from tests.market import PASSWORD
from tests.plain_browser import PlainBrowser

VISITOR_KEY = "a visitor's key, long enough for the purpose"
COOKIE_KEY = "a key for cookies, long enough for the purpose"


class Site:
    def __init__(self, market, **settings):
        self.market, self.address = market, f"127.0.0.1:{free_port()}"
        self.url = f"http://{self.address}"
        self.settings = {
            "workstation_listen": self.address,
            "workstation_exchange": market.exchange.address,
            "workstation_keys": [COOKIE_KEY],
            "visitor_key": VISITOR_KEY,
        } | settings

    def start(self):
        self._workstation = Workstation(WorkstationSettings(**self.settings))
        run_in_background(self._workstation.start())
        return self

    def stop(self):
        run_in_background(self._workstation.stop())

    def password_of(self, login):
        return self.market.exchange.credentials.password_of(login) if login == "operator" else PASSWORD

    def user(self, login="", language="en"):
        user = PlainBrowser(self.url, language)
        if login:
            user.sign_in(login, self.password_of(login))
        return user
