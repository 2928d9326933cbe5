import os
import ssl
import subprocess

import httpx
import pytest

from steadyrun.core.errors import SteadyrunError
from steadyrun.web.access import LARGEST_REQUEST
from steadyrun.web.server import listen
from tests.support.servers import require, wait_for
from tests.support.service import ServiceProcess, steadyrun

PLAN = 'scan_interval = "200 ms"\n[channels]\nbarometer = { manual = true, unit = "kPa" }\n'
NOTE = {"author": "Test engineer", "text": "Soot blowers locked out"}


def bearer(service, name="token"):
    return {
        "Authorization": "Bearer "
        + wait_for(lambda: (service.folder / name).exists() and (service.folder / name).read_text().strip())
    }


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    (plan := tmp_path_factory.mktemp("access") / "plan.toml").write_text(PLAN)
    with ServiceProcess(plan.with_name("data"), "run", plan) as running:
        running.status(lambda status: status["scans"]["stored"] > 1)
        yield running


def test_every_change_needs_the_engineers_token(service):
    paths = [path for path, methods in service.get("/openapi.json")["paths"].items() if methods.keys() - {"get"}]
    assert len(paths) >= 11
    for path in paths:
        assert service.request("POST", path, json=NOTE).status_code == 401
        assert service.request("POST", path, json=NOTE, headers={"Authorization": "Bearer wrong"}).status_code == 401
        assert service.request("POST", path, json=NOTE, headers=bearer(service, "witness-token")).status_code == 403
    assert service.post("/log/note", **NOTE)["message"] == NOTE["text"]


@pytest.mark.parametrize(
    "header", [{"Origin": "http://localhost:1"}, {"Origin": "null"}, {"Sec-Fetch-Site": "cross-site"}]
)
def test_another_sites_page_cannot_change_anything(service, header):
    assert service.request("POST", "/log/note", json=NOTE, headers=bearer(service) | header).status_code == 403


def test_it_answers_only_to_a_loopback_name(service):
    assert service.request("GET", "/status", headers={"Host": "other.invalid"}).status_code == 403
    assert service.request("GET", "/status", headers={"Host": "localhost:1"}).status_code == 200


def test_requests_have_a_size_limit_and_bad_ones_are_explained(service):
    assert str(LARGEST_REQUEST) in service.post("/log/note", 413, text="x" * LARGEST_REQUEST)["detail"]
    assert service.request("POST", "/log/note", content=iter([b"{}"]), headers=bearer(service)).status_code == 411
    assert service.post("/log/note", 422, txt="x")["detail"].startswith("text: Field required")
    assert service.post("/log/note", 400, text="x", author=" ")["detail"] == "give your name"
    assert 'did you mean "barometer"' in service.post("/log/reading", 400, channel="baromter", value=1)["detail"]
    body, headers = b'{"author": "a", "channel": "barometer", "value": NaN}', {"Content-Type": "application/json"}
    assert service.request("POST", "/log/reading", content=body, headers=bearer(service) | headers).status_code == 422


@pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")
def test_tokens_are_private_and_stay_out_of_the_log(service):
    assert [(service.folder / name).stat().st_mode & 0o777 for name in ("token", "witness-token")] == [0o600] * 2
    service.post("/log/note", text="one\ntwo")
    log = wait_for(lambda: "one two" in (text := service.log.read_text()) and text)
    assert service.token not in log


def test_listening_beyond_loopback_needs_the_setting():
    with pytest.raises(SteadyrunError, match="allow_remote"):
        listen("0.0.0.0", 0)


def test_with_remote_access_tls_is_offered_and_reading_needs_a_token(tmp_path):
    words = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out site.pem -subj /CN=test"
    words += " -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([require("openssl"), *words.split()], cwd=tmp_path, check=True, capture_output=True)
    (plan := tmp_path / "plan.toml").write_text(
        PLAN + '[web]\nallow_remote = true\ncertificate = "site.pem"\nprivate_key = "key.pem"'
    )
    trust = ssl.create_default_context(cafile=tmp_path / "site.pem")
    with (
        ServiceProcess(tmp_path / "data", "run", plan) as service,
        httpx.Client(base_url=f"https://127.0.0.1:{service.port}", verify=trust, trust_env=False, timeout=60) as client,
    ):
        wait_for(lambda: client.get("/healthz").status_code == 200)
        for path in ("/status", "/signals", "/metrics", "/runs", "/log"):
            assert client.get(path).status_code == 401
            assert client.get(path, headers=bearer(service, "witness-token")).status_code == 200
        assert steadyrun("log", "note", "Over TLS", "--data", service.folder).stdout == "Over TLS\n"
