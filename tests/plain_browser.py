"""Enough of a browser to show that a deployed workstation reaches its exchange."""

import re
from contextlib import closing
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from urllib.parse import urlencode, urlsplit


class PlainBrowser:
    """It sends secure cookies without HTTPS, as a browser does to loopback."""

    def __init__(self, url):
        self.url = url
        self._cookies = SimpleCookie()

    def _ask(self, method, path, form=None):
        headers = {
            "Cookie": "; ".join(f"{name}={each.coded_value}" for name, each in self._cookies.items()),
            "Content-Type": "application/x-www-form-urlencoded",
        }
        with closing(HTTPConnection(urlsplit(self.url).netloc, timeout=60)) as connection:
            connection.request(method, path, form and urlencode(form), headers)
            answer = connection.getresponse()
            for cookie in answer.headers.get_all("Set-Cookie", ()):
                self._cookies.load(cookie)
            return answer.status, answer.read().decode()

    def page(self, path):
        """A redirect, as to the sign-in form, is a failure."""
        status, text = self._ask("GET", path)
        assert status == 200, text
        return text

    def sign_in(self, login, password):
        csrf = re.search(r'name="csrf" value="([^"]+)"', self.page("/sign-in"))[1]
        status, text = self._ask("POST", "/sign-in", {"csrf": csrf, "login": login, "password": password})
        assert status == 303, text
