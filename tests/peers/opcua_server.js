// An OPC UA server on node-opcua, so that the driver is tested against code that is not asyncua.
//
//     node opcua_server.js PORT FOLDER
//
// It takes at most 100 nodes in a request, sends at most 20 changes in a message, and keeps its certificates in
// FOLDER. It trusts no client until that client's certificate is put in FOLDER/trusted/certs.
const opcua = require("node-opcua");

const [port, folder] = process.argv.slice(2);
const { DataType, StatusCodes } = opcua;

function addNodes(addressSpace) {
  const namespace = addressSpace.registerNamespace("urn:plant");
  const plant = namespace.addObject({
    organizedBy: addressSpace.rootFolder.objects,
    browseName: "Plant",
    nodeId: "s=Plant",
  });
  const add = (name, value, status = StatusCodes.Good, dataType = DataType.Double) => {
    const node = namespace.addVariable({ componentOf: plant, browseName: name, nodeId: `s=${name}`, dataType });
    node.setValueFromSource({ dataType, value }, status, new Date("2020-01-01T00:00:00Z"));
    return node;
  };
  add("constant", 1800.5);
  add("failed", 99, StatusCodes.BadSensorFailure);
  add("doubtful", 7, StatusCodes.UncertainLastUsableValue);
  add("limited", 20, opcua.StatusCode.makeStatusCode(StatusCodes.Good, "InfoTypeDataValue | LimitHigh"));
  add("text", "open", StatusCodes.Good, DataType.String);
  add("running", true, StatusCodes.Good, DataType.Boolean);
  for (let n = 0; n < 250; n++) add(`point${n}`, n);
  const other = addressSpace.registerNamespace("urn:scanner");
  const scanner = other.addObject({ browseName: "Scanner", nodeId: "s=Scanner" });
  const inOther = (name) => ({ componentOf: scanner, browseName: name, nodeId: `s=${name}` });
  other.addVariable({ ...inOther("array"), dataType: DataType.Float, valueRank: 1 }).setValueFromSource({
    dataType: DataType.Float,
    arrayType: opcua.VariantArrayType.Array,
    value: new Float32Array([20.5, NaN, 22.5]),
  });
  // These nodes' controller is off, and the server takes so many seconds to say so.
  for (const seconds of [1, 60]) {
    const off = new opcua.DataValue({ statusCode: StatusCodes.BadNoCommunication });
    const value = { refreshFunc: (done) => setTimeout(() => done(null, off), 1000 * seconds) };
    other.addVariable({ ...inOther(`off${seconds}`), dataType: DataType.Double, minimumSamplingInterval: 1000, value });
  }
  const crowd = Array.from({ length: 200 }, (_, n) =>
    other.addVariable({ browseName: `tick${n}`, nodeId: `s=tick${n}`, dataType: DataType.Double }),
  );
  let ticks = 0;
  const tick = (value) => crowd.forEach((node) => node.setValueFromSource({ dataType: DataType.Double, value }));
  setInterval(() => tick(++ticks), 500);
  let count = 0;
  const counter = add("counter", count);
  setInterval(() => counter.setValueFromSource({ dataType: DataType.Double, value: ++count }), 50);
}

async function main() {
  opcua.Subscription.maxNotificationPerPublishHighLimit = 20;
  const certificates = (rootFolder) =>
    new opcua.OPCUACertificateManager({ rootFolder, automaticallyAcceptUnknownCertificate: false });
  const server = new opcua.OPCUAServer({
    port: Number(port),
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    serverCertificateManager: certificates(folder),
    userCertificateManager: certificates(`${folder}/users`),
    userManager: { isValidUser: (name, password) => name === "tester" && password === "sesame" },
    serverCapabilities: { operationLimits: { maxNodesPerRead: 100, maxMonitoredItemsPerCall: 100 } },
  });
  await server.initialize();
  addNodes(server.engine.addressSpace);
  await server.start();
}

main();
