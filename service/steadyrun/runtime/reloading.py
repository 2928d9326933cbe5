"""Changing the plan of a running service: first what would change, then the change, between two scans."""

import asyncio
import tomllib
from collections.abc import Iterator
from hashlib import sha256

from steadyrun.conduct.actions import ActionContext, ActionEvent
from steadyrun.conduct.entries import required_text
from steadyrun.conduct.record import Record
from steadyrun.core import figures
from steadyrun.core.errors import InputError, SteadyrunError
from steadyrun.core.events import PlanReloaded
from steadyrun.core.records import microseconds
from steadyrun.plan.documents import differences, dotted
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import Plan
from steadyrun.plan.renames import other_names
from steadyrun.runtime.service import Service, require_devices
from steadyrun.views.reloading import ReloadPreview
from steadyrun.views.report import KeyChange

_SECRET = "a secret", "another secret"


class Reloader:
    """Reloads one service, one reload at a time."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._one_at_a_time = asyncio.Lock()

    async def preview(self) -> ReloadPreview:
        return (await asyncio.to_thread(self._read))[1]

    async def reload(self, author: str, checksum: str) -> ActionEvent:
        """Only the changes that the preview with this checksum showed. A client that leaves does not cut it short."""
        return await asyncio.shield(self._reload(required_text("your name", author), checksum))

    async def _reload(self, author: str, checksum: str) -> ActionEvent:
        parts = self._service.parts
        async with self._one_at_a_time:
            plan, preview = await asyncio.to_thread(self._read)
            if not preview.changes:
                raise SteadyrunError("the plan's file is as the service has it, so there is nothing to reload")
            if preview.checksum != checksum:
                raise SteadyrunError("the plan has changed since its differences were shown; look at them again")
            keys = [change.key for change in preview.changes]
            named = figures.first_few(keys)

            def entry(context: ActionContext) -> PlanReloaded:
                return PlanReloaded(context.now, changed=len(keys), author=author, message=f"Plan reloaded ({named})")

            event = await asyncio.wrap_future(parts.recorder.act(entry))
            await parts.scanner.switch(plan)
            await asyncio.to_thread(parts.outputs.change, plan.outputs, plan.title)
            return event

    def _read(self) -> tuple[Plan, ReloadPreview]:
        """Raises `SteadyrunError` for a plan that this service cannot take."""
        service = self._service
        if service.source is None:
            raise SteadyrunError("this service was not started on a plan's file, so it has none to reload")
        old, new = service.parts.scanner.plan, service.source()
        require_devices(new)
        if new.settings.web != old.settings.web:
            raise SteadyrunError("[web] has changed, and that takes a restart; undo it to reload the rest")
        _require_fit_for_open_run(service.record, old, new)
        # As at a restart, amendments go on under an unedited plan, and end with an edited one.
        in_force = old.text if new.text == old.text else _as_amended(service.record, old)
        changes = _changes(in_force, old, new)
        remarks = list(_remarks(service.record, old, new, is_amended=in_force != old.text)) if changes else []
        checksum = sha256(f"{in_force}\0{new.text}".encode()).hexdigest()[:16]
        return new, ReloadPreview(checksum, changes, remarks, [str(doubt) for doubt in new.doubts])


def _as_amended(record: Record, plan: Plan) -> str:
    stored = record.plans.stored()
    return record.plans.text_of(stored[-1]) if stored and stored[-1].text == plan.text else plan.text


def _are_past_scans_too_few(old: Plan, new: Plan) -> bool:
    """Coverage is a share of the scans that the newest plan's interval makes due."""
    return new.interval < new.settings.coverage * old.interval


def _require_fit_for_open_run(record: Record, old: Plan, new: Plan) -> None:
    if (run := record.logbook.open_run) is None:
        return
    misfit = f"the plan does not fit run {run.number}, which is in progress"
    if _are_past_scans_too_few(old, new):
        raise SteadyrunError(f"{misfit}: its scans so far are too few for the shorter scan_interval; stop it first")
    try:
        stored_plan(new.text, new.interval, run.terms)
    except InputError as error:
        raise SteadyrunError(f"{misfit}: {error.faults[0]}") from None


def _changes(in_force: str, old: Plan, new: Plan) -> list[KeyChange]:
    """A plan's text has no secrets, so a change of one shows only in the settings that were read."""
    texts = tomllib.loads(in_force), tomllib.loads(new.text)
    sections: dict[str, object] = {key: {} for text in texts for key, one in text.items() if isinstance(one, dict)}
    found = list(differences(sections | texts[0], sections | texts[1]))
    changes = [KeyChange.of(one) for one in found]
    told = {one.path[:2] for one in found}
    before, after = _connections(old), _connections(new)
    unseen = (path for path in before if path in after and before[path] != after[path] and path not in told)
    return changes + [KeyChange(dotted(path), *_SECRET) for path in unseen]


def _connections(plan: Plan) -> dict[tuple[str, ...], object]:
    devices: dict[tuple[str, ...], object] = {("devices", name): one.settings for name, one in plan.devices.items()}
    return devices | {("outputs", name): settings for name, settings in plan.outputs.items()}


def _remarks(record: Record, old: Plan, new: Plan, *, is_amended: bool) -> Iterator[str]:
    if (run := record.logbook.open_run) is not None:
        yield f"Run {run.number} is in progress. The new plan judges it, but its past scans keep their conversions."
    if any(run.end is not None for run in record.logbook.runs.values()):
        yield "Finished runs keep the plan that they have. To correct those too, use `steadyrun amend`."
    if is_amended:
        yield "The plan in force has been amended. New scans take the file as it is, without what it lacks of that."
    if changed := [name for name, device in new.devices.items() if device != old.devices.get(name, device)]:
        yield f"The channels of {', '.join(changed)} may lack a reading or two while the link is opened again."
    if _are_past_scans_too_few(old, new):
        yield "The past scans are too few for the shorter scan_interval, so stable time starts afresh."
    seen = old.index.keys() | other_names([old, new]).keys()
    if unseen := sorted({criterion.signal for criterion in new.criteria} - seen):
        yield f"There are no past readings of {', '.join(unseen)}, so stable time may start afresh."
    if (retention := new.settings.journal.retention) and retention != old.settings.journal.retention:
        yield f"Scans outside the runs will be removed once they are {figures.duration(microseconds(retention))} old."
