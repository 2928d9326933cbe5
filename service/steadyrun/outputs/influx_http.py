"""The two APIs of InfluxDB, and what follows from their answers."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Protocol
from urllib.parse import urlencode

import urllib3

from steadyrun.core.records import iso
from steadyrun.outputs.http import describe_http_failure
from steadyrun.outputs.influx_answers import TOO_LARGE, Blame, blame, dropped_points
from steadyrun.outputs.influx_deletions import Deletion
from steadyrun.outputs.output import NotTaken
from steadyrun.plan.outputs import InfluxSettings
from steadyrun.plan.secrets import masked

_CONNECT_TIMEOUT, _READ_TIMEOUT = 5.0, 30.0
_CONTENT_TYPE = "text/plain; charset=utf-8"
_LONGEST_REASON = 300
_NAMES_IN_STATEMENT = 100
_SERVERS_FAULT = "it takes no line at all, so check the server and its log"
_BUSY = (408, 429, 502, 503, 504)
_Answer = tuple[int, bytes, Mapping[str, str]]
"""Status, body and headers."""


@dataclass(frozen=True)
class Refusal:
    """The body must not be sent again as it is. If `is_partial`, its good lines were stored.

    If `is_unclear`, the answer names no fault of the lines, and the fault may be the server's own.
    """

    status: int
    reason: str
    is_partial: bool
    dropped: int | None
    is_unclear: bool


class _Api(Protocol):
    def post(self, body: bytes) -> _Answer: ...

    def delete(self, deletion: Deletion) -> _Answer: ...

    def has_deleted(self, status: int, text: bytes) -> bool: ...

    def close(self) -> None: ...


class _Version1:
    def __init__(self, settings: InfluxSettings) -> None:
        self._url = f"{settings.url.rstrip('/')}/write?{urlencode({'db': settings.database, 'precision': 'ns'})}"
        self._query_url = f"{settings.url.rstrip('/')}/query?{urlencode({'db': settings.database})}"
        headers = {"Content-Type": _CONTENT_TYPE}
        if settings.username:
            credentials = f"{settings.username}:{settings.password or ''}".encode().decode("latin-1")
            headers |= urllib3.make_headers(basic_auth=credentials)
        elif settings.token:
            headers["Authorization"] = f"Token {settings.token}"
        timeout = urllib3.Timeout(connect=_CONNECT_TIMEOUT, read=_READ_TIMEOUT)
        self._pool = urllib3.PoolManager(
            headers=headers, timeout=timeout, retries=False, ca_certs=settings.ca_certificate
        )

    def post(self, body: bytes) -> _Answer:
        answer = self._pool.request("POST", self._url, body=body, redirect=False)
        return answer.status, answer.data, answer.headers

    def delete(self, deletion: Deletion) -> _Answer:
        headers = {**self._pool.headers, "Content-Type": "application/x-www-form-urlencoded"}
        body = urlencode({"q": deletion.statement()}, errors="replace")
        answer = self._pool.request("POST", self._query_url, body=body, headers=headers, redirect=False)
        return answer.status, answer.data, answer.headers

    def has_deleted(self, status: int, text: bytes) -> bool:
        """A statement that failed is answered with 200 too. VictoriaMetrics answers any with a list of databases."""
        return status == 200 and b'"results"' in text and b'"error"' not in text and b'"series"' not in text

    def close(self) -> None:
        self._pool.clear()


class _Version2:
    """On the client's WriteService: its WriteApi hides the answer, and would take a login page for success."""

    def __init__(self, settings: InfluxSettings) -> None:
        from influxdb_client import DeleteService, InfluxDBClient, WriteService

        timeout = (1000 * _CONNECT_TIMEOUT, 1000 * _READ_TIMEOUT)
        self._client = InfluxDBClient(
            settings.url, settings.token, timeout=timeout, ssl_ca_cert=settings.ca_certificate
        )
        self._writes = WriteService(self._client.api_client)
        self._deletions = DeleteService(self._client.api_client)
        self._target = {"org": settings.org, "bucket": settings.bucket}

    def post(self, body: bytes) -> _Answer:
        return self._call(self._writes.post_write, body=body, precision="ns", content_type=_CONTENT_TYPE)

    def delete(self, deletion: Deletion) -> _Answer:
        request = {"start": iso(deletion.start), "stop": iso(deletion.end), "predicate": deletion.predicate()}
        return self._call(self._deletions.post_delete, delete_predicate_request=request)

    def has_deleted(self, status: int, text: bytes) -> bool:
        return status == 204

    def _call(self, route: Callable[..., Any], **arguments: object) -> _Answer:
        from influxdb_client.rest import ApiException

        try:
            answer = route(**self._target, **arguments, _preload_content=False)
        except ApiException as error:
            if not error.status:  # how the client wraps a failure of TLS
                wrapped = error.__context__
                raise urllib3.exceptions.SSLError from (wrapped and (wrapped.__cause__ or wrapped.__context__))
            return error.status, error.body or b"", error.headers or {}
        return answer.status, answer.data, answer.headers

    def close(self) -> None:
        self._client.close()


def _is_foreign(text: bytes) -> bool:
    """A login page or a proxy's page is no verdict on what was sent, whatever its status."""
    return bool(re.match(rb"\s*(<|Client sent an HTTP request)", text))


class InfluxServer:
    def __init__(self, settings: InfluxSettings) -> None:
        self._settings = settings
        self._api: _Api | None = None
        self.names_in_deletion = 1 if settings.bucket else _NAMES_IN_STATEMENT

    def write(self, body: bytes) -> Refusal | None:
        """None if the lines were taken. Raises `NotTaken` if the same body is to be sent again later."""
        settings = self._settings
        with self._connection() as api:
            status, text, headers = api.post(body)
        is_foreign = _is_foreign(text)
        if 200 <= status < 300 and not is_foreign:
            return None
        reason = self._reason(text)
        blamed = Blame.SERVER if is_foreign and status != TOO_LARGE else blame(status, text)
        if blamed is not Blame.SERVER:
            is_partial = status == 422 or "partial write:" in reason
            is_unclear = blamed is Blame.UNCLEAR
            return Refusal(status, reason or f"status {status}", is_partial, dropped_points(text), is_unclear)
        told = f"{settings.endpoint} answered {status}" + (f" ({reason})" if reason and not is_foreign else "")
        if status in (408, 429) or status >= 500:
            delay = headers.get("Retry-After", "")
            raise NotTaken(told, retry_after=float(delay) if delay.isdecimal() else 0.0)
        advice = _SERVERS_FAULT if status in (400, 422) and not is_foreign else self._advice(status)
        raise NotTaken(f"{told}; {advice}", needs_person=True)

    def delete(self, deletion: Deletion) -> str | None:
        """None if the points are gone, or else why the server keeps them. Raises `NotTaken` to be asked again later."""
        with self._connection() as api:
            status, text, _ = api.delete(deletion)
        if api.has_deleted(status, text):
            return None
        told = f"{self._settings.endpoint} answered {status}"
        if status in _BUSY:
            raise NotTaken(told)
        reason = self._reason(text)
        return f"{told} ({reason})" if reason and not _is_foreign(text) else told

    @contextmanager
    def _connection(self) -> Iterator[_Api]:
        settings = self._settings
        self._api = self._api or (_Version2 if settings.bucket else _Version1)(settings)
        try:
            yield self._api
        except urllib3.exceptions.HTTPError as error:
            raise NotTaken(f"{settings.endpoint}: {describe_http_failure(error)}") from None

    def own_fault(self, refusal: Refusal) -> NotTaken:
        """For an unclear refusal that has turned out to meet every line."""
        told = f"{self._settings.endpoint} answered {refusal.status} ({refusal.reason})"
        return NotTaken(f"{told}; {_SERVERS_FAULT}", needs_person=True)

    def close(self) -> None:
        if self._api is not None:
            self._api.close()

    def _advice(self, status: int) -> str:
        is_version_2 = bool(self._settings.bucket)
        if status in (401, 403):
            return "check `token` and its right to write" if is_version_2 else "check `username` and `password`"
        if status == 404 and is_version_2:
            return "check `org` and `bucket`; an InfluxDB before 1.8 needs `database` in their place"
        if status == 404:
            return "create the database on the server (CREATE DATABASE), or correct `database`"
        return "check that `url` is InfluxDB's own address, and whether it needs https"

    def _reason(self, text: bytes) -> str:
        reason = text.decode(errors="replace")
        with suppress(ValueError, AttributeError):
            document = json.loads(reason)
            reason = str(document.get("error") or document.get("message") or reason)
        return " ".join(masked(reason, self._settings).split())[:_LONGEST_REASON]
