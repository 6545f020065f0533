import re

import pytest
from support import BINARIES, Merchant, environment, eventually, fake_stripe, request, running


@pytest.fixture
def stripe_url(tmp_path):
    with fake_stripe(tmp_path) as url:
        yield url


@pytest.fixture
def merchant(tmp_path, stripe_url):
    """On a local server of its own."""
    log = tmp_path / "server.log"
    serve = [BINARIES / "duebook", "serve", "--data", tmp_path / "data", "--listen", "127.0.0.1:0"]
    with running(serve, log, environment(DUEBOOK_STRIPE_URL=stripe_url)):
        base = eventually("the server start", lambda: re.search(r"API +(\S+)/docs", log.read_text()))[1]
        yield Merchant(base, request("POST", f"{base}/sandbox/merchants", 201, json={"name": "Shop"}).json())
    assert "ERROR" not in log.read_text() and "panicked" not in log.read_text()
