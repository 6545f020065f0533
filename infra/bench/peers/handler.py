"""The least Python function that reads one item with the AWS SDK."""

import json
import os
from http.client import HTTPConnection

import boto3

table = boto3.client("dynamodb")
runtime = HTTPConnection(os.environ["AWS_LAMBDA_RUNTIME_API"])
while True:
    runtime.request("GET", "/2018-06-01/runtime/invocation/next")
    key = {"pk": {"S": json.load(runtime.getresponse())["key"]}, "sk": {"S": "-"}}
    body = table.get_item(TableName="duebook", Key=key)["Item"]["data"]["S"]
    answer = json.dumps({"statusCode": 200, "body": body})
    runtime.request("POST", "/2018-06-01/runtime/invocation/1/response", answer)
    runtime.getresponse().read()
