"""Carries out an action from the command line: through the service if it is running, else on the journal itself."""

import getpass
import json
import ssl
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from steadyrun.cli.terminal import add_data
from steadyrun.conduct.actions import Action, ActionContext, stored_context
from steadyrun.core.errors import SteadyrunError
from steadyrun.journal import Journal, JournalBusy, JournalReader
from steadyrun.runtime.tokens import ADDRESS_FILE, load_tokens

_ANSWER_SECONDS = 120
TIME_HELP = "such as 2027-03-31T14:30, in the plan's zone unless it has its own"
_HELP = {
    "at": f"when, {TIME_HELP}; default now",
    "start": TIME_HELP,
    "end": TIME_HELP,
    "case": "one of the plan's [cases]",
    "reason": "why; it goes into the report",
}


def add_action(commands: Any, kind: type[Action], *positional: str) -> None:
    """A subcommand named as the action's route is, with an argument for each of its fields."""
    purpose = kind.__doc__ or ""
    parser = commands.add_parser(kind.path.rpartition("/")[2], help=purpose, description=purpose)
    for name in positional:
        parser.add_argument(name, metavar=name.upper())
    for name, field in kind.model_fields.items():
        if name not in (*positional, "author"):
            parser.add_argument(f"--{name}", required=field.is_required(), help=_HELP.get(name))
    parser.add_argument("--author", metavar="NAME", help="who does this; default your login name")
    add_data(parser)
    parser.set_defaults(carry_out=lambda arguments: print(act(arguments.data, kind, vars(arguments))))


def act(folder: Path, kind: type[Action], given: Mapping[str, Any]) -> str:
    """What was recorded, in words."""
    action = action_of(kind, given)
    with acting(folder) as carry_out:
        return carry_out(action)


def action_of(kind: type[Action], given: Mapping[str, Any]) -> Action:
    fields = {name: given[name] for name in kind.model_fields if given.get(name) is not None}
    try:
        return kind.model_validate(fields if "author" in fields else fields | {"author": login_name()})
    except ValidationError as error:
        raise SteadyrunError("; ".join(f"{fault['loc'][0]}: {fault['msg']}" for fault in error.errors())) from None


@contextmanager
def acting(folder: Path) -> Iterator[Callable[[Action], str]]:
    """The way to carry out actions. Without a service, each sees the log as it was before the first."""
    JournalReader(folder)  # it refuses a folder that has no journal, where a writer would begin one
    with ExitStack() as stack:
        try:
            journal = stack.enter_context(Journal(folder))
        except JournalBusy:
            journal = None
        if journal is None:
            yield partial(_through_service, folder)
            return
        yield partial(_on_journal, journal, stored_context(journal))


def _on_journal(journal: Journal, context: ActionContext, action: Action) -> str:
    event = action.event(context)
    journal.write(events=[event])
    return event.message


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        raise SteadyrunError("say who you are with --author") from None


def _through_service(folder: Path, action: Action) -> str:
    return str(ask_service(folder, action.path, action.model_dump_json())["message"])


def ask_service(folder: Path, path: str, body: str) -> Any:
    """Posts JSON to the service that is running on a folder, as its engineer."""
    if not (folder / ADDRESS_FILE).exists():
        raise SteadyrunError(f"another command is writing to the journal in {folder}; try again when it is done")
    address, _, certificate = (folder / ADDRESS_FILE).read_text(encoding="utf-8").partition("\n")
    headers = {"Authorization": f"Bearer {load_tokens(folder).by_role['engineer']}", "Content-Type": "application/json"}
    # The service's own certificate is trusted, whatever name it bears.
    context = ssl.create_default_context(cafile=certificate or None)
    context.check_hostname, context.verify_flags = False, ssl.VERIFY_X509_PARTIAL_CHAIN
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context))
    try:
        request = urllib.request.Request(address + path, body.encode(), headers)
        with opener.open(request, timeout=_ANSWER_SECONDS) as answer:
            return json.load(answer)
    except urllib.error.HTTPError as error:
        is_ours = error.headers.get_content_type() == "application/json"
        raise SteadyrunError(json.load(error).get("detail") if is_ours else f"the service answered {error}") from None
    except OSError as error:
        raise SteadyrunError(f"the journal is in use, but its service does not answer at {address}: {error}") from None
