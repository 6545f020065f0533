"""Requests as data, so that the test can send the very same ones, and a merchant who makes them."""

import base64
import hashlib
import hmac
import http.client
import json
import time
import urllib.parse
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from sandbox import BASE_URL

Json = Any


@dataclass
class Request:
    method: str
    path: str
    headers: dict[str, str] = field(default_factory=dict)
    body: str = ""
    # Simplify's keys. Its requests are signed by the real clock, so anew each time.
    signer: dict[str, str] | None = None


@dataclass
class Reply:
    status: int
    headers: dict[str, str]
    content: bytes

    def json(self) -> Json:
        return json.loads(self.content)


def json_request(method: str, path: str, headers: dict[str, str], body: Json = None) -> Request:
    if body is None:
        return Request(method, path, headers)
    return Request(method, path, headers | {"content-type": "application/json"}, json.dumps(body))


def form(path: str, **fields: str) -> Request:
    headers = {"content-type": "application/x-www-form-urlencoded"}
    return Request("POST", path, headers, urllib.parse.urlencode(fields))


def signed_token(request: Request, signer: dict[str, str]) -> str:
    def encode(part: bytes) -> str:
        return base64.urlsafe_b64encode(part).decode().rstrip("=")

    header = {
        "typ": "JWS",
        "alg": "HS256",
        "kid": signer["public_key"],
        "api.simplifycommerce.com/uri": BASE_URL + request.path,
        "api.simplifycommerce.com/nonce": "1",
        "api.simplifycommerce.com/timestamp": time.time_ns() // 10**6,
    }
    signed = f"{encode(json.dumps(header).encode())}.{encode(request.body.encode())}"
    signature = hmac.digest(base64.b64decode(signer["private_key"]), signed.encode(), hashlib.sha256)
    return f"{signed}.{encode(signature)}"


class Client:
    def __init__(self, address: str = "") -> None:
        self.address = address

    def send(self, request: Request) -> Reply:
        """Follows a redirect only into the bucket, whose signed addresses differ each time."""
        assert self.address.startswith("http://127.0.0.1:"), f"{self.address} is not on loopback"
        headers = request.headers | {"host": BASE_URL.removeprefix("http://")}
        body = request.body
        if request.signer and body:
            body = signed_token(request, request.signer)
        elif request.signer:
            headers["authorization"] = "JWS " + signed_token(request, request.signer)
        connection = http.client.HTTPConnection(self.address.removeprefix("http://"), timeout=300)
        connection.request(request.method, request.path.removeprefix(BASE_URL), body.encode(), headers)
        response = connection.getresponse()
        answered = {name.lower(): value for name, value in response.getheaders()}
        reply = Reply(response.status, answered, response.read())
        connection.close()
        if "/duebook-files/" in answered.get("location", ""):
            return self.send(Request("GET", answered["location"]))
        return reply

    def succeed(self, request: Request) -> Reply:
        reply = self.send(request)
        assert reply.status < 400, f"{request.method} {request.path}: {reply.status} {reply.content[-700:]!r}"
        return reply

    def call(self, request: Request) -> Json:
        """The answer's JSON, without the root that `/v2` wraps it in."""
        reply = self.succeed(request)
        if not reply.content:
            return None
        return next(iter(reply.json().values())) if request.path.startswith("/v2/") else reply.json()

    def settle(self) -> datetime:
        """Waits for the jobs that are due, and returns the sandbox's time."""
        return datetime.fromisoformat(self.call(json_request("POST", "/sandbox/clock", {}, {}))["now"])

    def skip(self, minutes: int) -> None:
        now = self.settle() + timedelta(minutes=minutes)
        self.call(json_request("POST", "/sandbox/clock", {}, {"now": now.isoformat()}))


class Merchant:
    """Builds requests for each of the four doors."""

    def __init__(self, keys: dict[str, str]) -> None:
        self.keys = keys
        self.location = keys["location_id"]

    def v2(self, method: str, path: str, body: Json = None) -> Request:
        names = ("developer_id", "user_id", "user_api_key")
        headers = {name.replace("_", "-"): self.keys[name] for name in names}
        return json_request(method, f"/v2/{path}", headers, body)

    def add(self, root: str, /, **fields: Json) -> Request:
        return self.v2("POST", f"{root}s", {root: {"location_id": self.location, **fields}})

    def edit(self, root: str, record: str, /, **fields: Json) -> Request:
        return self.v2("PUT", f"{root}s/{record}", {root: fields})

    def cash(self, amount: str, /, **fields: Json) -> Request:
        fields |= {"action": "sale", "payment_method": "cash", "transaction_amount": amount}
        return self.add("transaction", **fields)

    def refund(self, payment: str, amount: str, /, **fields: Json) -> Request:
        fields |= {"action": "refund", "previous_transaction_id": payment, "transaction_amount": amount}
        return self.add("transaction", **fields)

    def post_text(self, path: str, content_type: str, text: str) -> Request:
        request = self.v2("POST", path)
        return Request("POST", request.path, request.headers | {"content-type": content_type}, text)

    def multipart(self, path: str, fields: dict[str, str], files: dict[str, tuple[str, str]]) -> Request:
        """`files` gives each field a file's name and its text."""
        parts = [f'name="{name}"\r\n\r\n{value}' for name, value in fields.items()]
        parts += [f'name="{name}"; filename="{file}"\r\n\r\n{text}' for name, (file, text) in files.items()]
        body = "".join(f"--Cut\r\nContent-Disposition: form-data; {part}\r\n" for part in parts)
        return self.post_text(path, "multipart/form-data; boundary=Cut", body + "--Cut--\r\n")

    def quaderno(self, method: str, path: str, body: Json = None) -> Request:
        token = base64.b64encode(f"{self.keys['quaderno_token']}:x".encode()).decode()
        return json_request(method, f"/api/{path}", {"authorization": f"Basic {token}"}, body)

    def simplify(self, method: str, path: str, body: Json = None) -> Request:
        request = json_request(method, f"/v1/api/{path}", {}, body)
        request.signer = {name: self.keys[f"simplify_{name}"] for name in ("public_key", "private_key")}
        return request

    def kvass(self, method: str, path: str, body: Json = None) -> Request:
        headers = {
            "x-kvass-api-key": self.keys["kvass_api_key"],
            "authorization": f"Bearer {self.keys['kvass_bearer']}",
        }
        return json_request(method, f"/{path}", headers, body)
