// Makes what was pasted into a request to ERCOT's service, as `iso-sandbox submit` does.

export const EWS = "http://www.ercot.com/schema/2007-06/nodal/ews";
export const SOAP_HEADERS = {
  "Content-Type": "text/xml; charset=utf-8",
  SOAPAction: '"/BusinessService/NodalService.serviceagent/HttpEndPoint/MarketTransactions"',
};

const SOAP = "http://schemas.xmlsoap.org/soap/envelope/";
const DECLARATION = /^\s*<\?xml\s[^>]*\?>/;

export const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

/** What is added goes on the text's own first and last lines, so findings keep its numbers. */
export function envelopeFor(pasted, sender) {
  // The declaration may name an encoding other than the UTF-8 in which the browser sends.
  const text = pasted.replace(DECLARATION, (found) => found.replace(/[^\n]/g, ""));
  const [, root] = /<(?:[\w.-]+:)?([\w.-]+)/.exec(text.replace(/<!--.*?-->/gs, "")) ?? [];
  if (root === "RequestMessage") return envelope(text);
  if (root !== "BidSet") return text;
  const head = header("create", "BidSet", sender).map((line) => line.trim());
  const [open, close] = ["<msg:Payload>", "</msg:Payload></msg:RequestMessage>"];
  return envelope(`${REQUEST_MESSAGE}${head.join("")}${open}${text}${close}`);
}

const REQUEST_MESSAGE = `<msg:RequestMessage xmlns:msg="${EWS}/message">`;

/** A whole RequestMessage that asks for something, laid out to be read. */
export function query(noun, fields, sender) {
  const asked = Object.entries(fields).map(([name, value]) => `  ${element(name, value)}`);
  const lines = [...header("get", noun, sender), "<msg:Request>", ...asked, "</msg:Request>"];
  return `${[REQUEST_MESSAGE, ...lines].join("\n  ")}\n</msg:RequestMessage>`;
}

const envelope = (content) =>
  `<soap:Envelope xmlns:soap="${SOAP}"><soap:Body>${content}</soap:Body></soap:Envelope>`;

const element = (name, value) => `<msg:${name}>${escaped(value)}</msg:${name}>`;

function header(verb, noun, { name, users }) {
  const nonce = [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(16));
  return [
    "<msg:Header>",
    `  ${element("Verb", verb)}`,
    `  ${element("Noun", noun)}`,
    "  <msg:ReplayDetection>",
    `    ${element("Nonce", nonce.join("-"))}`,
    `    ${element("Created", new Date().toISOString())}`,
    "  </msg:ReplayDetection>",
    `  ${element("Revision", "001")}`,
    `  ${element("Source", name)}`,
    `  ${element("UserID", users[0] ?? "API_TEST")}`,
    "</msg:Header>",
  ];
}
