"""The released binary on a data folder, and the servers on loopback that it talks to."""

import contextlib
import json
import re
import subprocess
import tempfile
import threading
import time
import urllib.parse
from collections.abc import Iterator
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

# Links start with this whatever the port, so stored answers are the same on every run. It is never dialled.
BASE_URL = "http://duebook.test"


@contextlib.contextmanager
def running(command: list[str], environment: dict[str, str], ready: str) -> Iterator[str]:
    """Yields what the pattern `ready` captures in the output, and ends the process afterwards."""
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        try:
            while not (found := re.search(ready, output := Path(log.name).read_text(), re.DOTALL)):
                assert process.poll() is None, output
                time.sleep(0.05)
            yield found[1]
        finally:
            process.terminate()
            process.wait()


def environment(loopback: str) -> dict[str, str]:
    """AWS and Stripe are both at that address."""
    return {
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_ENDPOINT_URL": loopback,
        "DUEBOOK_STRIPE_URL": loopback,
    }


def fake_stripe(binaries: Path) -> contextlib.AbstractContextManager[str]:
    return running([str(binaries / "fake-stripe")], {}, r"(http://127\S+)\n")


def serve(binaries: Path, folder: Path, stripe: str) -> contextlib.AbstractContextManager[str]:
    command = [str(binaries / "duebook"), "serve", "--data", str(folder)]
    command += ["--listen", "127.0.0.1:0", "--base-url", BASE_URL]
    return running(command, environment(stripe), r"listening on (\S+),.*/docs")


def set_clock(folder: Path, now: datetime) -> None:
    """The folder stores how far its clock is ahead of the real one."""
    (folder / "clock").write_text(str(int(now.timestamp()) * 10**9 - time.time_ns()))


@contextlib.contextmanager
def hidden(path: Path) -> Iterator[None]:
    """Takes a part of the data folder away for a while, so that the jobs which need it fail."""
    aside = path.with_name("aside-" + path.name)
    path.rename(aside)
    path.touch()
    try:
        yield
    finally:
        path.unlink()
        aside.rename(path)


class Receiver(ThreadingHTTPServer):
    """A merchant's own server, which keeps the webhooks and postbacks that it is sent."""

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), ReceiverHandler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.status = 200
        self.posts: list[dict[str, Any]] = []
        threading.Thread(target=self.serve_forever, daemon=True).start()


class ReceiverHandler(BaseHTTPRequestHandler):
    server: Receiver

    def do_POST(self) -> None:
        text = self.rfile.read(int(self.headers["content-length"])).decode()
        if "webhook-id" in self.headers:
            post = {"id": self.headers["webhook-id"], "body": json.loads(text)}
        else:
            form = dict(urllib.parse.parse_qsl(text, keep_blank_values=True))
            body = form | {"data": json.loads(form["data"])}
            post = {"authorization": self.headers["authorization"], "body": body}
        self.server.posts.append(post)
        self.send_response(self.server.status)
        self.send_header("content-length", "0")
        self.end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        pass
