"""Records a release: a data folder, its answers, and its interface. `docs/releases.md` says how."""

import argparse
import contextlib
import json
import re
import shutil
import sqlite3
import subprocess
import tempfile
import zipfile
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import questions
from books import Books
from bounce import report_bounce
from client import Client, Json, Request
from sandbox import Receiver, fake_stripe, serve, set_clock
from transcript import ID, Transcript

START = datetime.fromisoformat("2031-05-01T12:00:00Z")
MAIL_KEPT = 3


def fill(binaries: Path, folder: Path, receiver: Receiver) -> tuple[Books, datetime]:
    """Returns the instant at which the folder is to be opened, too."""
    folder.mkdir()
    set_clock(folder, START)
    client = Client()
    with fake_stripe(binaries) as stripe:
        with serve(binaries, folder, stripe) as client.address:
            books = Books(client, receiver)
            books.set_up()
            books.write_rich_invoices()
            books.end_invoices_in_each_way()
            books.write_through_quaderno()
            books.write_through_simplify()
            books.write_through_kvass()
            books.write_numbered_invoices(stripe)
            bounced = books.invoice("bounced", send_email=1)
            books.start_series()
            books.park_jobs(folder)
            mail = client.call(books.studio.v2("GET", f"maillogs?quick_invoice_id={bounced}"))[0]
        report_bounce(binaries, folder, books.studio.location, mail["id"])
        with serve(binaries, folder, stripe) as client.address:
            books.fold_lists()
            books.write_over_the_snapshots()
            books.sign_in()
        with serve(binaries, folder, stripe) as client.address:
            books.leave_jobs_waiting(folder)
            now = client.settle()
            books.ask_for_a_fold()
    return books, now.replace(microsecond=0) + timedelta(minutes=1)


def finish(folder: Path) -> set[str]:
    """Makes the folder small and good for any day, and returns the ids in it."""
    for message in sorted((folder / "mail").iterdir())[2 * MAIL_KEPT :]:
        message.unlink()
    for name in ("lock", "clock"):
        (folder / name).unlink()
    with contextlib.closing(sqlite3.connect(folder / "table.sqlite", isolation_level=None)) as table:
        # A session ends by the real clock. This date is the only stored value that the release did not write.
        sessions = table.execute("select rowid, item_json from duebook where pk like '%pass#%'").fetchall()
        for row, text in sessions:
            item = json.loads(text)
            session = json.loads(item["data"]["S"])
            if datetime.fromisoformat(session["expires"]) < datetime.now().astimezone() + timedelta(days=15):
                item["data"]["S"] = item["data"]["S"].replace(session["expires"], "2199-01-01T00:00:00Z")
                item["expires"]["N"] = str(int(datetime.fromisoformat("2199-01-01T00:00:00Z").timestamp()))
                table.execute("update duebook set item_json = ? where rowid = ?", (json.dumps(item), row))
        table.execute("vacuum")
        return set(ID.findall("\n".join(table.iterdump())))


def help_texts(binaries: Path, command: list[str]) -> dict[str, str]:
    """Of that command and of those below it."""
    text = subprocess.check_output([str(binaries / "duebook"), *command, "--help"], env={}, text=True)
    texts = {" ".join(command): text}
    for section in re.findall(r"^Commands:\n((?:  .*\n)+)", text, re.MULTILINE):
        for name in re.findall(r"^  (?!help)(\S+)", section, re.MULTILINE):
            texts |= help_texts(binaries, [*command, name])
    return texts


def settings(source: Path) -> list[str]:
    files = [file for part in ("shared", "functions", "infra/cli") for file in (source / part).rglob("*.rs")]
    return sorted({name for file in files for name in re.findall(r'"(DUEBOOK_[A-Z_]+)"', file.read_text())})


def record(binaries: Path, source: Path, scratch: Path, archive: zipfile.ZipFile) -> None:
    def keep(name: str, value: Json) -> None:
        archive.writestr(name, json.dumps(value, ensure_ascii=False, separators=(",", ":")))

    receiver = Receiver()
    folder = scratch / "data"
    books, now = fill(binaries, folder, receiver)
    stored_ids = finish(folder)

    def transcribe(ask: Callable[[Transcript, Books], None], is_stored: Callable[[str], bool]) -> list[Json]:
        copy = Path(tempfile.mkdtemp(dir=scratch))
        shutil.copytree(folder, copy, dirs_exist_ok=True)
        set_clock(copy, now)
        receiver.posts = []
        with fake_stripe(binaries) as stripe, serve(binaries, copy, stripe) as books.client.address:
            transcript = Transcript(books.client, receiver, is_stored, now)
            ask(transcript, books)
            return transcript.steps

    def agreed(first: list[Json], second: list[Json]) -> list[Json]:
        """A test must not expect what the release itself does only sometimes."""
        for one, other in zip(first, second, strict=True):
            assert one == other, f"two runs differ:\n{json.dumps(one)}\n{json.dumps(other)}"
        return first

    # Reads make no ids, but they show some that are derived and so not stored.
    answers = [transcribe(questions.read_everything, lambda _: True) for _ in range(2)]
    keep("answers.json", agreed(*answers))
    sequels = [transcribe(questions.carry_on, lambda found: found in stored_ids) for _ in range(2)]
    keep("sequel.json", agreed(*sequels))
    keep("folder.json", {"now": now.isoformat(), "webhook_secret": books.named["webhook-secret"]})
    for file in sorted(folder.rglob("*")):
        if file.is_file():
            archive.write(file, file.relative_to(scratch))

    with fake_stripe(binaries) as stripe, serve(binaries, scratch / "empty", stripe) as address:
        keep("openapi.json", Client(address).call(Request("GET", "/openapi.json")))
    keep("help.json", help_texts(binaries, []))
    keep("settings.json", settings(source))
    for name in ("template.yaml", "functions/worker/src/main.rs", "functions/invoices/src/main.rs"):
        archive.write(source / name, name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binaries", type=Path, required=True, help="has duebook, worker and fake-stripe")
    parser.add_argument("--source", type=Path, required=True, help="a checkout of the release")
    parser.add_argument("--to", type=Path, required=True, help="the zip file to write")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / "recording.zip"
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
            record(arguments.binaries, arguments.source, Path(scratch), archive)
        shutil.copyfile(draft, arguments.to)


if __name__ == "__main__":
    main()
