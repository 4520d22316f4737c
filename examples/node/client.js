// Submits an offer, reads it back and cancels it, with the package `soap`.
// Usage: node client.js [URL [CERTS]]

import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { Agent } from "node:https";
import { join } from "node:path";
import soap from "soap";

const [url = "https://localhost:8443/NodalAPI/EWS/", certs = "certs"] = process.argv.slice(2);
const QSE = "QALPHA";
const USER = "API_TEST";
const timeZone = "America/Chicago";

async function connect() {
  const read = (name) => readFileSync(join(certs, name));
  const [key, cert, ca] = [`${QSE}.key`, `${QSE}.pem`, "ca.pem"].map(read);
  const http = { httpsAgent: new Agent({ key, cert, ca }), proxy: false, timeout: 30_000 };
  const client = await soap.createClientAsync(`${url}?wsdl`, { wsdl_options: http });
  // The library's default is SHA-256, which ERCOT has been seen to refuse.
  const security = new soap.WSSecurityCert(key, cert, "", {
    signatureAlgorithm: "http://www.w3.org/2000/09/xmldsig#rsa-sha1",
    digestAlgorithm: "http://www.w3.org/2000/09/xmldsig#sha1",
    signatureTransformations: ["http://www.w3.org/2001/10/xml-exc-c14n#"],
  });
  client.setSecurity(security);

  return async function call(Verb, Noun, parts = {}) {
    const ReplayDetection = { Nonce: randomUUID(), Created: new Date().toISOString() };
    const Header = { Verb, Noun, ReplayDetection, Revision: "001", Source: QSE, UserID: USER };
    const [response] = await client.MarketTransactionsAsync({ Header, ...parts }, http);
    if (response.Reply.ReplyCode !== "OK") {
      throw new Error(`${Verb} ${Noun}: ${response.Reply.Error}`);
    }
    return response;
  };
}

// Offers 10 MW at $25 for the hour from 14:00.
function bidSet(day) {
  const zone = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  const offset = zone.format(new Date(`${day}T20:00Z`)).split("GMT")[1];
  const [start, end] = [14, 15].map((hour) => `${day}T${hour}:00:00${offset}`);
  const hour = `<startTime>${start}</startTime><endTime>${end}</endTime>`;
  return `
    <BidSet xmlns="http://www.ercot.com/schema/2007-06/nodal/ews">
      <tradingDate>${day}</tradingDate>
      <EnergyOnlyOffer>
        ${hour}<expirationTime>${end}</expirationTime>
        <sp>HB_NORTH</sp><bidID>NODE1</bidID>
        <EnergyOfferCurve>
          ${hour}<curveStyle>VARIABLE</curveStyle>
          <CurveData><xvalue>10</xvalue><y1value>25</y1value></CurveData>
        </EnergyOfferCurve>
      </EnergyOnlyOffer>
    </BidSet>`;
}

// Prints the offer's mRID and status, and returns the mRID.
function report(step, response) {
  const [offer] = [response.Payload.BidSet.EnergyOnlyOffer].flat();
  console.log(`${step}: ${offer.mRID} ${offer.status}`);
  return offer.mRID;
}

try {
  const call = await connect();

  // Tomorrow's market closes at 10:00, but the next day's is open at any hour.
  const now = new Date((await call("get", "SystemStatus")).Reply.Timestamp);
  const day = new Date(now.getTime() + 48 * 3_600_000).toLocaleDateString("sv", { timeZone });

  const mrid = report("submit", await call("create", "BidSet", { Payload: { $xml: bidSet(day) } }));
  report("get", await call("get", "BidSet", { Request: { ID: mrid } }));
  report("cancel", await call("cancel", "BidSet", { Request: { ID: mrid } }));
} catch (error) {
  console.error(`failed: ${error.message}`);
  process.exitCode = 1;
}
