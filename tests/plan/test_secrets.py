"""A secret stays out of a message in every form in which the other end may quote it."""

import base64
import html
import json
from types import SimpleNamespace
from urllib.parse import quote, quote_plus

import pytest

from steadyrun.plan.secrets import masked

SECRET = 'grün/ "Tee" & <Öl>?~\\😀'
SETTINGS = SimpleNamespace(url="http://127.0.0.1:8086", username="logger", password=SECRET, token=None)


def basic(user, encode=base64.b64encode):
    return encode(f"{user}:{SECRET}".encode()).decode()


FORMS = {
    "plain": SECRET,
    "URL": quote(SECRET),
    "form": quote_plus(SECRET),
    "URL twice": quote(quote(SECRET, safe="")),
    "JSON": json.dumps(SECRET)[1:-1],
    "JSON with slashes": json.dumps(SECRET, ensure_ascii=False)[1:-1].replace("/", "\\/"),
    "JSON twice": json.dumps(json.dumps(SECRET)[1:-1])[1:-1],
    "HTML": html.escape(SECRET),
    "bytes": repr(SECRET.encode())[2:-1],
    "Latin-1": SECRET.encode().decode("latin-1"),
    "hex": SECRET.encode().hex().upper(),
    **{f"basic as {user}": basic(user) for user in ("a", "ab", "abc")},
    "basic unpadded": basic("logger", base64.urlsafe_b64encode).rstrip("="),
    "basic in a URL": quote(basic("logger"), safe=""),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_quoted_secret_is_masked_and_the_rest_is_told(form):
    assert masked(f"logger is not accepted: {form} has expired", SETTINGS) == "logger is not accepted: *** has expired"


def test_a_short_password_is_masked_in_a_header():
    assert masked("Basic bWU6eno=", SimpleNamespace(password="zz")) == "Basic ***"


def test_a_password_in_an_address_is_masked():
    assert masked("bad login p@ss", SimpleNamespace(url="mqtt://me:p%40ss@127.0.0.1")) == "bad login ***"
