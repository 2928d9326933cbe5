"""Checks a package: its files against the manifest, its journal, and everything that is made from the journal."""

import shutil
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile, is_zipfile

from steadyrun import __version__
from steadyrun.conduct.logbook import read_logbook
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError
from steadyrun.journal import JournalReader, Verification, verify
from steadyrun.journal.verification import records_of
from steadyrun.report.handover import comparison, contents
from steadyrun.report.handover.contents import Manifest
from steadyrun.views.handover import Discrepancy, RecheckDocument

_MOST_OF_A_FILE = 1000
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini", "__MACOSX"}
"""What a file manager leaves in a folder."""
_UNREADABLE = (ValueError, OverflowError, RecursionError, BadZipFile, ParseError, zlib.error, EOFError)


def recheck(package: Path, digest: str | None = None, seal: str | None = None) -> RecheckDocument:
    """`digest` is one of the journal that was noted down, and `seal` the package's. The package is only read."""
    seal = seal and contents.parsed_seal(seal)
    if digest is not None:
        records_of(digest)
    with TemporaryDirectory(prefix="steadyrun-") as scratch:
        sent = Path(scratch, "sent")
        made = Path(scratch, "made")
        made.mkdir()
        strangers = _unpack(package, sent)
        if not (sent / contents.MANIFEST).is_file():
            raise SteadyrunError(f"{package} has no {contents.MANIFEST}; give what `steadyrun handover` wrote")
        encoded = (sent / contents.MANIFEST).read_bytes()
        manifest = Manifest.decoded(encoded)
        names = (path.relative_to(sent).as_posix() for path in sent.rglob("*") if path.is_file())
        checksums = {name: contents.checksum(sent / name) for name in sorted(names) if name != contents.MANIFEST}
        outcome = RecheckDocument(manifest.digest, contents.seal_of(encoded), manifest.versions, contents.versions())
        outcome.problems += [f"{name} is no part of the package" for name in strangers]
        outcome.problems += _against_the_manifest(manifest, checksums)
        if seal is not None:
            outcome.seal_confirmed = seal == outcome.seal and not outcome.problems
            if seal != outcome.seal:
                outcome.problems.append("the seal does not match: this is not the package that it stands for")
        if contents.JOURNAL in checksums:
            try:
                _check_journal(sent, made, manifest, checksums, outcome)
                _check_noted_digest(sent / contents.JOURNAL_FOLDER, digest, outcome)
            except SteadyrunError as error:
                outcome.problems.append(f"the figures cannot be calculated again: {error}")
    outcome.ok = not (outcome.problems or outcome.differences)
    return outcome


def _is_ours(name: str) -> bool:
    """Whether a package may have such a file. No such name leads out of the folder, on any system."""
    attached = name.removeprefix(contents.ATTACHMENTS)
    is_attachment = attached != name and attached.strip(". ") != "" and not set(attached) & set("/\\:\0")
    return is_attachment or name in (*contents.MADE_FILES, contents.JOURNAL, contents.MANIFEST)


def _unpack(package: Path, folder: Path) -> list[str]:
    """Copies its files into `folder`, and gives the names of any that a package cannot have."""
    if package.is_dir():
        if not (package / contents.MANIFEST).is_file():
            return []
        names = [path.relative_to(package).as_posix() for path in sorted(package.rglob("*")) if path.is_file()]
    elif package.is_file() and is_zipfile(package):
        with ZipFile(package) as archive:
            names = [member.filename for member in archive.infolist() if not member.is_dir()]
    else:
        raise SteadyrunError(f"{package} is not a whole zip file, nor a folder into which one was unpacked")
    strangers = []
    for name in names:
        if not _LITTER.isdisjoint(PurePosixPath(name).parts):
            continue
        if not _is_ours(name) or (folder / name).exists():
            strangers.append(name)
            continue
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if package.is_dir():
            shutil.copyfile(package / name, folder / name)
        else:
            _extract(package, name, folder / name)
    return strangers


def _extract(package: Path, name: str, target: Path) -> None:
    try:
        with ZipFile(package) as archive, archive.open(name) as source, target.open("wb") as file:
            shutil.copyfileobj(source, file)
    except (*_UNREADABLE, RuntimeError) as error:
        raise SteadyrunError(f"{package} is damaged at {name} ({error}); ask for it again") from None


def _against_the_manifest(manifest: Manifest, checksums: dict[str, str]) -> Iterator[str]:
    for name in dict.fromkeys([*contents.MADE_FILES, contents.JOURNAL, *manifest.files, *checksums]):
        if name not in checksums:
            yield f"{name} is missing"
        elif name not in manifest.files:
            yield f"{name} was added: the manifest does not list it"
        elif checksums[name] != manifest.files[name]:
            yield f"{name} was changed: it does not match the manifest"


def _check_journal(
    sent: Path, made: Path, manifest: Manifest, checksums: dict[str, str], outcome: RecheckDocument
) -> None:
    """Verifies it, and holds each file against the one that it gives."""
    journal = sent / contents.JOURNAL_FOLDER
    verification = verify(journal)
    outcome.problems += _problems(verification)
    outcome.notes += contents.notes_on(journal, verification)
    if verification.digest not in (None, manifest.digest):
        outcome.problems.append(f"the journal's digest is {verification.digest}, and not the manifest's")
    attached = {
        name.removeprefix(contents.ATTACHMENTS): checksum
        for name, checksum in checksums.items()
        if name.startswith(contents.ATTACHMENTS)
    }
    version = manifest.versions["steadyrun"]
    contents.make_files(journal, verification, attached, version, made)
    outcome.figures = comparison.figures_in(made / contents.FIGURES)
    is_other_version = version != __version__
    for name in (contents.FIGURES, contents.PAGE, contents.WORKBOOK, contents.PLAN, contents.README):
        if name not in checksums:
            continue
        try:
            found = list(islice(_differences(sent / name, made / name, is_other_version), _MOST_OF_A_FILE))
        except _UNREADABLE:
            outcome.problems.append(f"{name} was changed: it cannot be read")
            continue
        if found and is_other_version and name != contents.FIGURES:
            _of_other_version(name, version, outcome)
        else:
            outcome.differences += found
    if contents.PAGE in checksums:
        page = (sent / contents.PAGE).read_bytes()
        unknown = [name for name, checksum in attached.items() if checksum.encode() not in page]
        outcome.problems += [f"{contents.ATTACHMENTS}{name} is not the file that the report lists" for name in unknown]


def _problems(verification: Verification) -> list[str]:
    return [f"in the journal, {problem}" for problem in verification.problems]


def _differences(sent: Path, made: Path, is_other_version: bool) -> Iterator[Discrepancy]:
    if sent.name == contents.FIGURES:
        return comparison.of_json(sent, made, may_have_grown=is_other_version)
    return (comparison.of_workbook if sent.name == contents.WORKBOOK else comparison.of_text)(sent, made)


def _of_other_version(name: str, version: str, outcome: RecheckDocument) -> None:
    """Another version may lay a file out otherwise, and a forger may claim another version. Only the seal tells."""
    text = f"{name} is not as this version writes it; steadyrun {version} can compare it"
    if outcome.seal_confirmed:
        outcome.notes.append(f"{text}. The seal shows that it is as it was sent")
    else:
        outcome.problems.append(f"{text}, and --seal can show that it is as it was sent")


def _check_noted_digest(journal: Path, digest: str | None, outcome: RecheckDocument) -> None:
    """It vouches only for the records that there were then, so what was entered later is named."""
    if digest is None:
        return
    verification = verify(journal, digest)
    outcome.problems += [problem for problem in _problems(verification) if problem not in outcome.problems]
    outcome.digest_confirmed = verification.ok
    reader = JournalReader(journal)
    noted = records_of(digest)
    if not verification.ok or (later := reader.head().records - noted) == 0:
        return
    entries = [event.message for event in read_logbook(reader).events if event.id > noted]
    entries += [f"A plan was stored, as record {plan.id}" for plan in reader.plans() if plan.id > noted]
    among = f" Among them: {figures.listed(entries, 20, '; ')}" if entries else " None is a decision or a plan"
    outcome.notes.append(f"The noted digest does not stand for the journal's last {later:,} records.{among}")
