"""Makes the package. All of it comes from one copy of the journal, so it agrees with itself while the service runs."""

import shutil
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from steadyrun import __version__
from steadyrun.core.errors import SteadyrunError
from steadyrun.journal import JournalReader, backup
from steadyrun.report.evidence import JournalState
from steadyrun.report.handover import contents
from steadyrun.report.handover.attachments import files_of_plan, named_attachments
from steadyrun.views.handover import HandoverDocument


def hand_over(
    data: Path, output: Path, plan: Path | None, others: Iterable[Path], tokens: Iterable[str]
) -> HandoverDocument:
    """`plan` brings the files that it names. No attachment may hold one of the `tokens`."""
    if output.suffix.lower() != ".zip" or output.is_dir() or not output.parent.is_dir():
        raise SteadyrunError(f"cannot write {output}; give a name that ends in .zip, in a folder that exists")
    record = JournalState.of(JournalReader(data)).record
    attachments = named_attachments([*(files_of_plan(record, plan) if plan else ()), *others], tokens)
    if any(path.resolve() == output.resolve() for path in attachments.values()):
        raise SteadyrunError(f"{output} would take the place of an attachment; give another name")

    # Beside the output, where there must be room for the journal anyway.
    with TemporaryDirectory(dir=output.parent, prefix=".handover-") as scratch:
        folder = Path(scratch)
        verification = backup(data, folder / contents.JOURNAL_FOLDER)
        (folder / contents.ATTACHMENTS).mkdir()
        attached = {
            name: contents.checksum(Path(shutil.copyfile(path, folder / contents.ATTACHMENTS / name)))
            for name, path in attachments.items()
        }
        remarks = contents.make_files(folder / contents.JOURNAL_FOLDER, verification, attached, __version__, folder)
        files = {name: contents.checksum(folder / name) for name in (*contents.MADE_FILES, contents.JOURNAL)}
        files |= {contents.ATTACHMENTS + name: checksum for name, checksum in attached.items()}
        digest = JournalReader(folder / contents.JOURNAL_FOLDER).digest()
        manifest = contents.Manifest(digest, contents.versions(), files).encoded()
        (folder / contents.MANIFEST).write_bytes(manifest)
        with ZipFile(folder / "package.zip", "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as package:
            for name in (*files, contents.MANIFEST):
                package.write(folder / name, name)
        (folder / "package.zip").replace(output)
    return HandoverDocument(
        digest=digest,
        seal=contents.seal_of(manifest),
        files=[*files, contents.MANIFEST],
        problems=list(verification.problems),
        notes=[*contents.notes_on(data, verification), *remarks],
    )
