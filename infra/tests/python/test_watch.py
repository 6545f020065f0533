"""The function binaries under `cargo lambda watch`, against `duebook backend`."""

import json
import re

import story
from support import BINARIES, ROOT, Merchant, environment, eventually, free_port, http, request, run, running

SAMPLE_MERCHANT = ["--location-id", "11e95f8ec39de8fbdb0a4f1a", "--user-id", "11e95f8ec39de8fbdb0a4f1b"]


def test_the_main_job_and_every_sample_event(tmp_path):
    data, log, port = tmp_path / "data", tmp_path / "backend.log", free_port()
    base, address = f"http://127.0.0.1:{port}", ["-A", "127.0.0.1", "-P", str(port)]
    add = [
        BINARIES / "duebook",
        "merchant",
        "add",
        "--data",
        data,
        "--name",
        "Sample",
        "--email",
        "s@example.com",
    ]
    run([*add, *SAMPLE_MERCHANT], environment(DUEBOOK_USER_API_KEY="sample-key-for-events"))

    backend = [
        BINARIES / "duebook",
        "backend",
        "--data",
        data,
        "--listen",
        "127.0.0.1:0",
        "--functions",
        f"127.0.0.1:{port}",
    ]
    with running(backend, log):
        services = eventually(
            "the backend start", lambda: re.search(r"Inbox +(\S+)/sandbox", log.read_text())
        )[1]
        keys = dict(re.findall(r"^  (\w+_id|user_api_key) +(\S+)$", log.read_text(), re.MULTILINE))
        request("POST", f"{services}/", 404, headers={"x-amz-target": "DynamoDB_20120810.Query"}, json={})

        watch = ["cargo", "lambda", "watch", *address, "--ignore-changes", "--env-file", data / "watch.env"]
        with running(watch, tmp_path / "watch.log", cwd=ROOT):
            eventually("the functions start", lambda: http.get(f"{base}/health", timeout=1800).ok)
            # The first call of a function compiles it, so the samples go first.
            for sample in sorted((ROOT / "events").glob("*.json")):
                function = sample.stem.split("-")[0]
                answer = json.loads(
                    run(
                        ["cargo", "lambda", "invoke", function, *address, "--data-file", sample], cwd=ROOT
                    ).stdout
                )
                statuses = [401] if sample.stem.endswith("unknown-key") else [200, 201]
                assert "batchItemFailures" in answer or answer["statusCode"] in statuses, sample

            def texts(to):
                return [
                    mail["text"] for mail in request("GET", f"{services}/sandbox/mail?to={to}", 200).json()
                ]

            merchant = Merchant(base, keys)
            story.main_job(merchant, texts)
            assert merchant.add("webhook", url="https://hooks.invalid/", is_active=0)["secret"]
