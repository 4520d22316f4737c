// Messages that work as they are, for the world's open trading date and its own points.

import { EWS, escaped, query } from "./envelope.js";
import { daysAfter } from "./format.js";

const CENTRAL = new Intl.DateTimeFormat("en-US", {
  timeZone: "America/Chicago",
  timeZoneName: "longOffset",
});

/** Each takes the `activity`, the `registry` and the `sender`. */
export const EXAMPLES = {
  "Energy offer": (world) =>
    bidSet(world, "EnergyOnlyOffer", "EnergyOfferCurve", "OFFER1", [
      [0, 10],
      [100, 60],
    ]),
  "Energy bid": (world) =>
    bidSet(world, "EnergyBid", "PriceCurve", "BID1", [
      [0, 80],
      [60, 15],
    ]),
  "Offer with a mistake": (world) =>
    bidSet(world, "EnergyOnlyOffer", "EnergyOfferCurve", "OFFER2", [
      [0, 10],
      [100, 99999],
    ]),
  "Get the offers": ({ activity, registry, sender }) => {
    const day = activity.next_trading_date.replaceAll("-", "");
    return query("BidSet", { ID: `${sender.name}.${day}.EOO.${pointIn(registry)}` }, sender);
  },
  "Get the awards": ({ activity, sender }) => {
    const closed = daysAfter(activity.next_trading_date, -1);
    return query("AwardSet", { MarketType: "DAM", TradingDate: closed }, sender);
  },
};

function pointIn({ points }) {
  return (points.find(({ name }) => name === "HB_NORTH") ?? points[0])?.name ?? "HB_NORTH";
}

/** From 06:00 to 22:00, so both ends lie after any change of the clocks. */
function bidSet({ activity, registry }, product, curve, id, points) {
  const day = activity.next_trading_date;
  const offset = CENTRAL.format(new Date(`${day}T18:00Z`)).slice(-6);
  const [start, end] = ["06", "22"].map((hour) => `${day}T${hour}:00:00${offset}`);
  const data = ([mw, price]) =>
    `<CurveData><xvalue>${mw}</xvalue><y1value>${price}.00</y1value></CurveData>`;
  return `<BidSet xmlns="${EWS}">
  <tradingDate>${day}</tradingDate>
  <${product}>
    <startTime>${start}</startTime>
    <endTime>${end}</endTime>
    <externalId>console-${id.toLowerCase()}</externalId>
    <expirationTime>${end}</expirationTime>
    <sp>${escaped(pointIn(registry))}</sp>
    <bidID>${id}</bidID>
    <${curve}>
      <startTime>${start}</startTime>
      <endTime>${end}</endTime>
      <curveStyle>CURVE</curveStyle>
      ${points.map(data).join("\n      ")}
    </${curve}>
  </${product}>
</BidSet>`;
}
