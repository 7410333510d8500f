"""Enough of a browser to use the workstation without its scripts."""

import re
from dataclasses import dataclass
from functools import partial
from http.client import HTTPConnection, HTTPMessage, HTTPSConnection
from urllib.parse import urlencode, urlsplit


@dataclass
class Answer:
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()


class PlainBrowser:
    """Keeps its cookies and its CSRF token, and follows no redirect."""

    def __init__(self, url, language="en", tls=None):
        self.url, self._language = url, language
        self._connect = partial(HTTPSConnection, context=tls) if tls else HTTPConnection
        self.cookies, self.csrf = {}, ""

    @property
    def cookie(self):
        return "; ".join(f"{name}={value}" for name, value in self.cookies.items())

    def request(self, method, path, body=None, headers=None):
        connection = self._connect(urlsplit(self.url).netloc, timeout=60)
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

    def page(self, path):
        """A redirect, as to the sign-in form, is a failure."""
        answer = self.get(path)
        assert answer.status == 200, answer.text
        return answer.text

    def sign_in(self, login, password):
        self.page("/sign-in")
        answer = self.post("/sign-in", login=login, password=password)
        assert answer.status == 303, answer.text
        self.page("/sign-in")  # The new session has a new token.
