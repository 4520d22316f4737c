// The submitted bids, each with its history and errors.

import { h } from "../dom.js";
import { feed } from "../feed.js";
import { fullStamp, stamp } from "../format.js";
import { linkTo } from "../place.js";
import { DATE, badge, boundTo, empty, facts, field, participantFilter } from "../widgets.js";

export const bids = () =>
  feed({
    title: "Bids",
    noun: "bid",
    path: "/bids",
    filters: ["participant", "trading_date", "mrid"],
    columns: [
      ["Received", (bid) => stamp(bid.received_at), "mono"],
      ["Status", (bid) => badge(bid.status)],
      ["mRID", (bid) => bid.mrid, "mono"],
      ["Product", (bid) => bid.product, "extra"],
      ["Hours ending", (bid) => Object.values(bid.hours).join(", "), "mono extra"],
      ["External ID", (bid) => bid.external_id, "clip extra"],
      ["Remark", (bid) => bid.errors.at(-1) ?? bid.warnings[0], "wide dim"],
    ],
    tools: () => [
      participantFilter(),
      field("Date", h("input", { ...DATE, ...boundTo("trading_date") })),
      field("mRID", h("input", { type: "search", size: 8, ...boundTo("mrid") })),
    ],
    nothing: () =>
      empty(
        "No bids yet",
        "Point your client at this world, or ",
        h("a", { href: linkTo("send") }, "send the example"),
        ". A bid that fails the syntax scan is in the journal alone.",
      ),
    detail,
  });

function detail(bid) {
  const hours = Object.entries(bid.hours).map(([status, span]) =>
    h("p", {}, badge(status), `HE ${span}`),
  );
  const request = linkTo("journal", { id: bid.exchange });
  const remark = (severity) => (text) =>
    h("div.finding", { class: severity }, h("p", {}, badge(severity), text));
  const remarks = [...bid.errors.map(remark("error")), ...bid.warnings.map(remark("warning"))];
  return [
    facts([
      ["mRID", h("code", {}, bid.mrid)],
      ["Status", hours.length ? hours : badge(bid.status)],
      ["Product", bid.product],
      ["Participant", bid.participant],
      ["Trading date", bid.trading_date],
      ["External ID", bid.external_id],
      ["Request", h("a", { href: request }, `Exchange ${bid.exchange}, with its XML`)],
    ]),
    remarks.length > 0 && h("section.part", {}, h("h3", {}, "Errors and warnings"), remarks),
    h("section.part", {}, h("h3", {}, "History"), h("ol.history", {}, bid.history.map(change))),
  ];
}

function change({ at, status, reason, hours }) {
  const what = hours ? `${reason} (hours ending ${hours})` : reason;
  return h("li", {}, h("time", {}, fullStamp(at)), badge(status), h("span", {}, what));
}
