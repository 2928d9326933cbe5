"""Runs the service behind uvicorn until it is told to stop."""

import asyncio
import signal
import socket
import sys
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import uvicorn

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.workers import DaemonExecutor
from steadyrun.plan.model import Plan
from steadyrun.plan.settings import WebSettings
from steadyrun.runtime.backend import Backend
from steadyrun.runtime.console import flush_console, say, start_logging
from steadyrun.runtime.service import PlanSource, Service, running
from steadyrun.runtime.systemd import tell_systemd
from steadyrun.runtime.tokens import ADDRESS_FILE, TOKEN_FILES, Tokens, choose_tokens, new_tokens, save_tokens
from steadyrun.runtime.viewer import viewing
from steadyrun.web.access import is_loopback
from steadyrun.web.app import create_app

_CLOSING_SECONDS = 1
_WATCHDOG_SECONDS = 2


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """uvicorn would raise the signal again after stopping, before the journal is closed."""
        yield


def listen(host: str, port: int, *, allow_remote: bool = False) -> socket.socket:
    if not is_loopback(host) and not allow_remote:
        raise SteadyrunError(
            f"{host} can be reached from other machines; to allow that, set allow_remote = true under [web] in the plan"
        )
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise SteadyrunError(f"cannot listen on {host}, port {port}: {error}; choose another with --port") from None


def _web(service: Backend) -> WebSettings:
    """A stored journal is shown on loopback and without TLS, whatever its plan asked of the logger."""
    return service.plan.settings.web if service.logger else WebSettings()


def _configuration(service: Backend, tokens: Tokens) -> uvicorn.Config:
    web, folder = _web(service), service.plan.folder
    configuration = uvicorn.Config(
        create_app(service, tokens, remote=web.allow_remote),
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=_CLOSING_SECONDS,
        ssl_certfile=web.certificate and folder / web.certificate,
        ssl_keyfile=web.private_key and folder / web.private_key,
    )
    try:
        configuration.load()
    except OSError as error:
        raise SteadyrunError(
            f"cannot use web.certificate and web.private_key, which must be PEM files: {error}"
        ) from None
    return configuration


def _address(service: Backend, listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    scheme = "https" if _web(service).certificate else "http"
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}"


def _leave_word(service: Service, address: str, tokens: Tokens) -> bool:
    """Writes what commands need to reach this service. False on a full disk, which must not stop it from starting."""
    certificate = service.plan.settings.web.certificate or ""
    with suppress(OSError):
        (service.folder / ADDRESS_FILE).write_text(
            f"{address}\n{certificate and service.plan.folder / certificate}", encoding="utf-8"
        )
        save_tokens(service.folder, tokens)
        return True
    return False


def _greet(service: Backend, address: str, tokens: Tokens) -> None:
    # Only a person's terminal gets the token itself; anything else may be a log.
    if sys.stdout.isatty():
        way_in = f"open {address}/#token={tokens.by_role['engineer']}"
    else:
        way_in = f"use the token in {service.folder / TOKEN_FILES['engineer']}"
    say(f"{service.plan.title}: {address}/\nTo conduct the test, {way_in}")


async def _keep_watch(service: Service, leave_word: Callable[[], bool] | None) -> None:
    """Feeds systemd's watchdog for as long as scans get through the recorder, even onto a full disk.

    `leave_word` is tried until it succeeds.
    """
    parts = service.parts
    first_scan_due = parts.clock.now() + service.plan.interval + service.plan.longest_gap
    tell_systemd("READY=1")
    while service.scanning is not None and not service.scanning.done():
        if parts.is_storing or service.current() is not None or parts.clock.now() < first_scan_due:
            tell_systemd("WATCHDOG=1")
        await asyncio.wait([service.scanning], timeout=_WATCHDOG_SECONDS)
        if leave_word is not None and leave_word():
            leave_word = None


async def _serve_until(
    service: Backend, listener: socket.socket, tokens: Tokens, *endings: Callable[[], Coroutine[None, None, object]]
) -> None:
    server = _Server(_configuration(service, tokens))
    serving = asyncio.create_task(server.serve([listener]))
    _greet(service, _address(service, listener), tokens)
    others = [asyncio.create_task(ending()) for ending in endings]
    await asyncio.wait([serving, *others], return_when=asyncio.FIRST_COMPLETED)
    tell_systemd("STOPPING=1")
    service.begin_stopping()
    server.should_exit = True
    for task in others:
        task.cancel()
    await serving


async def serve(service: Service, listener: socket.socket, stop: asyncio.Event) -> None:
    tokens = choose_tokens(service.folder)
    leave_word = partial(_leave_word, service, _address(service, listener), tokens)
    keep_watch = partial(_keep_watch, service, None if leave_word() else leave_word)
    await _serve_until(service, listener, tokens, stop.wait, keep_watch)


async def run_service(
    plan: Plan, folder: Path, listener: socket.socket, stop: asyncio.Event, source: PlanSource | None = None
) -> None:
    async with running(plan, folder, source=source) as service:
        await serve(service, listener, stop)


async def view_journal(folder: Path, listener: socket.socket, stop: asyncio.Event) -> None:
    async with viewing(folder) as viewer:
        tokens = new_tokens()
        with suppress(OSError):  # a folder that is read-only, or has another user's tokens, can still be looked at
            tokens = choose_tokens(folder)
            save_tokens(folder, tokens)
        await _serve_until(viewer, listener, tokens, stop.wait)


def until_signalled(main: Coroutine[None, None, None], stop: asyncio.Event) -> None:
    """Runs `main`, and sets `stop` on Ctrl-C or SIGTERM. The selector loop is the one that MQTT needs on Windows."""
    start_logging()
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        loop = runner.get_loop()
        loop.set_default_executor(DaemonExecutor())
        for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: loop.is_closed() or loop.call_soon_threadsafe(stop.set))
        try:
            runner.run(main)
        finally:
            flush_console()
