"""A workstation in front of a test's exchange, and a plain HTTP client for it."""

import re
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage
from urllib.parse import urlencode

from cornex_cli.launcher.background import run_in_background
from cornex_cli.launcher.ports import free_port
from cornex_workstation.server import Workstation
from cornex_workstation.settings import WorkstationSettings
from tests.market import PASSWORD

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
        user = User(self, language)
        if login:
            user.get("/sign-in")
            assert user.post("/sign-in", login=login, password=self.password_of(login)).status == 303
            user.get("/notices")
        return user


@dataclass
class Answer:
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()


class User:
    """Keeps its cookies and its CSRF token, and follows no redirect."""

    def __init__(self, site, language):
        self._site, self._language = site, language
        self.cookies, self.csrf = {}, ""

    @property
    def cookie(self):
        return "; ".join(f"{name}={value}" for name, value in self.cookies.items())

    def request(self, method, path, body=None, headers=None):
        connection = HTTPConnection(self._site.address, timeout=60)
        connection.request(
            method, path, body, {"Cookie": self.cookie, "Accept-Language": self._language, **(headers or {})}
        )
        with connection.getresponse() as response:
            answer = Answer(response.status, response.headers, response.read())
        connection.close()
        self.cookies |= dict(each.split(";")[0].split("=", 1) for each in answer.headers.get_all("Set-Cookie", []))
        if found := re.search(rb'name="csrf" content="(.+?)"', answer.body):
            self.csrf = found[1].decode()
        return answer

    def get(self, path):
        return self.request("GET", path)

    def post(self, path, headers=None, **fields):
        form = {"Content-Type": "application/x-www-form-urlencoded", **(headers or {})}
        return self.request("POST", path, urlencode({"csrf": self.csrf, **fields}, doseq=True), form)

    def command(self, name, /, **fields):
        """As a page's script sends it."""
        return self.post(f"/do/{name}", {"X-CSRF-Token": self.csrf}, **fields)
