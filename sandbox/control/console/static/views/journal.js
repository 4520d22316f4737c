// Every exchange, with each finding beside its line of XML.

import { h } from "../dom.js";
import { feed } from "../feed.js";
import { fullStamp, plural, stamp } from "../format.js";
import { linkTo } from "../place.js";
import {
  badge,
  boundTo,
  button,
  empty,
  facts,
  field,
  participantFilter,
  select,
} from "../widgets.js";
import { xmlViewer } from "../xml-view.js";

const MOST_LEADS = 5;
const SHOWN = [
  ["", "All"],
  ["true", "With findings"],
];

export function journal() {
  const messages = exchangeViewer();
  return feed({
    title: "Journal",
    noun: "exchange",
    path: "/exchanges",
    filters: ["participant", "noun", "with_findings"],
    brief: true,
    columns: [
      ["Received", (row) => stamp(row.received_at), "mono"],
      ["From", (row) => row.participant ?? "–", "clip"],
      ["Message", messageName, "clip"],
      ["Port", (row) => row.port, "extra"],
      ["HTTP", (row) => row.http_status || "–", "number extra"],
      ["Findings", (row) => verdict(row.error_count, row.warning_count)],
      ["Gravest finding", (row) => row.findings[0]?.message, "wide dim"],
    ],
    tools: () => [
      participantFilter(),
      field("Noun", h("input", { type: "search", size: 10, ...boundTo("noun") })),
      field("Show", select(SHOWN, boundTo("with_findings"))),
    ],
    nothing: () =>
      empty(
        "Nothing has been sent to this world",
        "Its URLs are under ",
        h("a", { href: linkTo("settings") }, "Settings"),
        ". Each request will show here, with what was wrong in it.",
      ),
    detail: (row) => [
      facts([
        ["Message", `${messageName(row)}, from ${row.participant ?? "nobody known"}`],
        ["Received", fullStamp(row.received_at)],
        ["Port", `${row.port}, ${row.http_status ? `HTTP ${row.http_status}` : "with no reply"}`],
        ["Findings", findingsSummary(row)],
      ]),
      messages(row),
    ],
  });
}

/** Gives a function that draws an exchange's request, findings and response. */
export function exchangeViewer() {
  const [request, response] = [xmlViewer("Request"), xmlViewer("Response")];
  return (row) => [
    request(row.request, `request-${row.id}.xml`, row.findings),
    response(row.response, `response-${row.id}.xml`),
  ];
}

/** The first few findings, each leading to its place in the request. */
export function findingsSummary({ findings }) {
  const errors = findings.filter(({ severity }) => severity === "error").length;
  const lead = ({ line, message }, index) =>
    button([line && h("b", {}, `Line ${line}: `), message], (event) => showFinding(event, index), {
      class: "lead",
    });
  return [
    h("p", {}, verdict(errors, findings.length - errors)),
    findings.slice(0, MOST_LEADS).map(lead),
  ];
}

const messageName = (row) => [row.verb, row.noun].filter(Boolean).join(" ") || "Unreadable";

function verdict(errors, warnings) {
  return [
    errors > 0 && badge("error", plural(errors, "error")),
    warnings > 0 && badge("warning", plural(warnings, "warning")),
    errors + warnings === 0 && badge("clean"),
  ];
}

function showFinding({ target }, index) {
  const note = target.closest(".scroller").querySelector(`[data-finding="${index}"]`);
  note.scrollIntoView({ block: "center" });
  note.focus();
}
