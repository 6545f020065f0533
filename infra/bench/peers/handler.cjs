// The least Node function that reads one item with the AWS SDK.
const { request } = require("node:http");
const { json } = require("node:stream/consumers");
const { DynamoDBClient, GetItemCommand } = require("@aws-sdk/client-dynamodb");

const table = new DynamoDBClient();
const runtime = `http://${process.env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/invocation`;
const call = (method, path, body) => new Promise((resolve) => request(runtime + path, { method }, (answer) => resolve(json(answer))).end(body));

(async () => {
  for (;;) {
    const Key = { pk: { S: (await call("GET", "/next")).key }, sk: { S: "-" } };
    const { Item } = await table.send(new GetItemCommand({ TableName: "duebook", Key }));
    await call("POST", "/1/response", JSON.stringify({ statusCode: 200, body: Item.data.S }));
  }
})();
