"""Requests with their answers. `product/released/expected.rs` says how an answer is compared."""

import dataclasses
import json
import re
from collections.abc import Callable
from datetime import datetime, timedelta

from client import Client, Json, Reply, Request, json_request
from sandbox import Receiver

ANYTHING = "{*}"
# In a path, where the previous answer redirected to. In a body, the receiver's address.
LOCATION = "{location}"
RECEIVER = "{receiver}"

ID = re.compile(r"(?<![0-9a-f])[0-9a-f]{24}(?![0-9a-f])")
INSTANT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)")
# Quaderno's ids count microseconds from 2020.
ALIAS = re.compile(r"(?<![0-9a-f])\d{15}(?![0-9a-f])")
ALIAS_EPOCH = 1_577_836_800
# How long the requests after one move of the clock may take.
RUN_TIME = timedelta(minutes=4)


def any_order(items: list[Json]) -> Json:
    return {"$any_order": sorted(items, key=lambda item: json.dumps(item, sort_keys=True))}


def in_order(parts: list[str]) -> str:
    """A text that has these parts, and maybe more between them."""
    return ANYTHING.join(["", *parts, ""])


def content_of(reply: Reply) -> Json:
    media_type = reply.headers.get("content-type", "")
    if "json" in media_type:
        return reply.json()
    if "pdf" in media_type:
        return "%PDF-" + ANYTHING
    text = reply.content.decode()
    if "html" in media_type:
        shown = re.sub(r"<(style|script|svg).*?</\1>", "", text, flags=re.DOTALL)
        return in_order(re.findall(r">[^<>]*[^<>\s][^<>]*<", shown))
    if "xml" in media_type:
        return in_order([part.strip() for part in re.findall(r"<[^>]+>[^<]*", text)])
    if "csv" in media_type:
        return in_order(text.splitlines())
    return text


class Transcript:
    """Ids and instants that arise while it is recorded differ on each run, so it leaves them open."""

    def __init__(
        self, client: Client, receiver: Receiver, is_stored: Callable[[str], bool], now: datetime
    ) -> None:
        self.client = client
        self.receiver = receiver
        self.is_stored = is_stored
        self.clock_moves = [now]
        self.location = ""
        self.mail_seen = len(client.call(Request("GET", "/sandbox/mail")))
        self.steps: list[Json] = []

    def is_new(self, second: float) -> bool:
        starts = [move.timestamp() for move in self.clock_moves]
        return any(start - 1 <= second <= start + RUN_TIME.seconds for start in starts)

    def left_open(self, value: Json) -> Json:
        if isinstance(value, dict):
            # Simplify's uuid follows from the id.
            if "uuid" in value and not self.is_stored(value["id"]):
                value = value | {"uuid": ANYTHING}
            return {name: self.left_open(member) for name, member in value.items()}
        if isinstance(value, list):
            return [self.left_open(item) for item in value]
        if isinstance(value, int):
            readings = (value, value / 10**3, value / 10**6 + ALIAS_EPOCH)
            return ANYTHING if any(self.is_new(second) for second in readings) else value
        if not isinstance(value, str):
            return value

        def instant(found: re.Match[str]) -> str:
            return ANYTHING if self.is_new(datetime.fromisoformat(found[0]).timestamp()) else found[0]

        value = ID.sub(lambda found: found[0] if self.is_stored(found[0]) else ANYTHING, value)
        value = ALIAS.sub(lambda found: str(self.left_open(int(found[0]))), value)
        return INSTANT.sub(instant, value).replace(self.receiver.url, ANYTHING)

    def ask(self, request: Request, status: int | None = None) -> Reply:
        """By default the request must succeed, so that a mistake here is not recorded as an answer."""
        path = request.path.replace(LOCATION, self.location)
        body = request.body.replace(RECEIVER, self.receiver.url)
        sent = dataclasses.replace(request, path=path, body=body)
        reply = self.client.send(sent) if status else self.client.succeed(sent)
        assert status in (None, reply.status), f"{path}: {reply.status} {reply.content[-700:]!r}"
        self.location = reply.headers.get("location", "")
        kept = ("content-type", "content-disposition", "location", "x-pages", "x-pagination")
        headers = {name: value for name, value in reply.headers.items() if name.startswith(kept)}
        answer = {"status": reply.status, "headers": headers, "body": content_of(reply)}
        self.steps.append({"request": dataclasses.asdict(request), "answer": self.left_open(answer)})
        return reply

    def change(self, request: Request, status: int | None = None) -> None:
        """The jobs that follow from it run before the next request."""
        self.ask(request, status)
        self.expect_effects()

    def move_clock(self, instant: str) -> None:
        self.clock_moves.append(datetime.fromisoformat(instant))
        self.change(json_request("POST", "/sandbox/clock", {}, {"now": instant}))

    def expect_effects(self) -> None:
        """The mail and the posts since the last such step."""
        self.client.settle()
        mail = self.client.call(Request("GET", "/sandbox/mail"))[self.mail_seen :]
        self.mail_seen += len(mail)
        for message in mail:
            del message["html"], message["id"]
            message["text"] = in_order([line for line in message["text"].splitlines() if line.strip()])
            message["attachments"] = [{"name": file["name"]} for file in message["attachments"]]
        effects = {"mail": mail, "posts": self.receiver.posts}
        self.steps.append(
            {"effects": {name: any_order(self.left_open(all)) for name, all in effects.items()}}
        )
        self.receiver.posts = []
