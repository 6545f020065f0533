"""MiniStack on loopback with IAM enforced, and the real template deployed to it by the SAM CLI."""

import contextlib
import json
import os
import sys
from pathlib import Path

import boto3
import template
from recorder import Recorder
from support import (
    BINARIES,
    FUNCTIONS,
    Merchant,
    environment,
    eventually,
    fake_stripe,
    free_port,
    http,
    run,
    running,
    sam_environment,
)

NAME = "duebook"
PASSPHRASE = "a passphrase for tests"
SERVICES = ["DYNAMODB", "S3", "SESV2", "SCHEDULER", "SECRETS_MANAGER"]


@contextlib.contextmanager
def start(folder):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    # By default it binds every interface, and cleans up containers if it finds Docker.
    env = sam_environment(folder, url) | {
        "AUTH": "true",
        "BIND_HOST": "127.0.0.1",
        "GATEWAY_PORT": str(port),
        "MINISTACK_HOST": "127.0.0.1",
        "SFTP_ENABLED": "0",
        "IOT_MTLS_ENABLED": "0",
        "TMPDIR": str(folder),
    }
    with (
        running([Path(sys.executable).with_name("ministack")], folder / "ministack.log", env, cwd=folder),
        fake_stripe(folder) as stripe_url,
    ):
        eventually("MiniStack start", lambda: http.get(f"{url}/_ministack/health").ok)
        yield Stack(folder, port, stripe_url)


class Stack:
    def __init__(self, folder, port, stripe_url):
        self.stripe_url = stripe_url
        self.folder, self.url = folder, f"http://127.0.0.1:{port}"
        self.recorders = {function: Recorder(port) for function in FUNCTIONS}
        self.parameters = {
            "Sender": "invoices@example.com",
            "AlarmEmail": "ops@example.com",
            "CreateIdentity": "domain",
            "AllowTestLocations": "true",
        }
        if built := os.environ.get("DUEBOOK_LAMBDAS"):
            self.code = Path(built)
            return
        self.code = folder / "lambda"
        for function in FUNCTIONS:
            (self.code / function).mkdir(parents=True)
            run(["strip", "-o", self.code / function / "bootstrap", BINARIES / function])

    def client(self, service):
        return boto3.client(
            service,
            "us-east-1",
            endpoint_url=self.url,
            aws_access_key_id="test",
            aws_secret_access_key="test",
        )

    def adapted(self):
        """The template, changed only where the emulator differs from AWS."""
        adapted = template.load()
        resources = adapted["Resources"]
        resources["Api"]["Properties"]["BinaryMediaTypes"] = ["*/*"]
        # It refuses requests without TLS, which the emulator does not speak.
        del resources["BucketPolicy"]
        # It takes every schedule to be in the default group, and names no resource for raw mail.
        # The recorded calls are held against the real grants instead.
        for statement in template.statements(adapted, "worker"):
            if template.listed(statement["Action"])[0] in ("scheduler:CreateSchedule", "ses:SendEmail"):
                statement["Resource"] = "*"
        for function in FUNCTIONS:
            # It gives a secret's name where AWS gives its ARN.
            for statement in template.statements(adapted, function):
                if statement["Action"] == "secretsmanager:GetSecretValue":
                    statement["Resource"] = "*"
            properties = resources[template.resource_name(function)]["Properties"]
            properties["CodeUri"] = str(self.code / function)
            variables = properties.setdefault("Environment", {}).setdefault("Variables", {})
            variables |= {f"AWS_ENDPOINT_URL_{service}": self.recorders[function].url for service in SERVICES}
            variables |= {"AWS_EC2_METADATA_DISABLED": "true", "DUEBOOK_STRIPE_URL": self.stripe_url}
            # The emulator drops a route for any method.
            for name, event in list(properties["Events"].items()):
                if event["Type"] == "Api":
                    del properties["Events"][name]
                    for method in ("get", "post", "put", "delete"):
                        properties["Events"][name + method] = {
                            "Type": "Api",
                            "Properties": event["Properties"] | {"Method": method},
                        }
        return adapted

    def deploy(self, adapted):
        (self.folder / "template.json").write_text(json.dumps(adapted))
        overrides = [f"{name}={value}" for name, value in self.parameters.items()]
        command = [
            "sam",
            "deploy",
            "-t",
            "template.json",
            "--stack-name",
            NAME,
            "--resolve-s3",
            "--capabilities",
            "CAPABILITY_IAM",
        ]
        env = sam_environment(self.folder, self.url) | {"SAM_CLI_POLL_DELAY": "0.5"}
        run([*command, "--no-confirm-changeset", "--parameter-overrides", *overrides], env, cwd=self.folder)

    def physical(self, logical):
        found = self.client("cloudformation").describe_stack_resource(
            StackName=NAME, LogicalResourceId=logical
        )
        return found["StackResourceDetail"]["PhysicalResourceId"]

    def duebook(self, *arguments, check=True):
        return run(
            [BINARIES / "duebook", *arguments, "--stack", NAME],
            environment(self.url, DUEBOOK_PASSPHRASE=PASSPHRASE),
            check,
        )

    def merchant(self, email="shop@example.com"):
        added = self.duebook("merchant", "add", "--name", "Shop", "--email", email, "--test", "--json")
        return Merchant(self.parameters["BaseUrl"], json.loads(added.stdout))

    def invoke(self, function, event):
        answer = self.client("lambda").invoke(
            FunctionName=self.physical(template.resource_name(function)), Payload=json.dumps(event)
        )
        payload = answer["Payload"].read()
        assert "FunctionError" not in answer, payload
        return json.loads(payload)

    def mail(self):
        by_account = http.get(f"{self.url}/_ministack/ses/messages").json()["messages"]
        return [mail for mails in by_account.values() for mail in mails]

    def inbox(self, address):
        return [it["BodyText"] for it in self.mail() if address in it["To"]]

    def logs(self):
        events = (
            self.client("logs")
            .get_paginator("filter_log_events")
            .paginate(logGroupName=self.physical("Logs"))
        )
        return [event["message"] for page in events for event in page["events"]]
