// The peers of the OPC UA benchmark, both on node-opcua.
//
//     node opcua_bench.js serve PORT NODES SECONDS FOLDER   so many floats, all changing once in SECONDS
//     node opcua_bench.js read PORT NODES SECONDS FOLDER    reads them all as often, and only prints a dot
//
// Certificates are kept in FOLDER.
const opcua = require("node-opcua");

const [role, port, count, seconds, folder] = process.argv.slice(2);
const period = 1000 * Number(seconds);
const numbers = Array.from({ length: Number(count) }, (_, number) => number);
const certificates = (name) => new opcua.OPCUACertificateManager({ rootFolder: `${folder}/${name}` });

async function serve() {
  const server = new opcua.OPCUAServer({
    port: Number(port),
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    serverCertificateManager: certificates("server"),
    userCertificateManager: certificates("users"),
    serverCapabilities: { maxMonitoredItems: 10 * numbers.length, maxMonitoredItemsPerSubscription: numbers.length },
  });
  await server.initialize();
  const namespace = server.engine.addressSpace.registerNamespace("urn:plant");
  const dataType = opcua.DataType.Float;
  const nodes = numbers.map((n) => namespace.addVariable({ browseName: `c${n}`, nodeId: `s=c${n}`, dataType }));
  const change = () =>
    nodes.forEach((node, n) => node.setValueFromSource({ dataType, value: 300 + (n % 200) + 0.4 * Math.random() }));
  change();
  setInterval(change, period);
  await server.start();
}

async function read() {
  const client = opcua.OPCUAClient.create({ endpointMustExist: false, clientCertificateManager: certificates("client") });
  await client.connect(`opc.tcp://127.0.0.1:${port}`);
  const session = await client.createSession();
  const attributeId = opcua.AttributeIds.Value;
  const wanted = numbers.map((n) => ({ nodeId: opcua.resolveNodeId(`ns=2;s=c${n}`), attributeId }));
  for (;;) {
    const values = await session.read(wanted);
    if (!values.every((value) => value.statusCode.isGood())) throw new Error("a node was not read");
    process.stderr.write(".");
    await new Promise((resolve) => setTimeout(resolve, period - (Date.now() % period)));
  }
}

({ serve, read })[role]();
