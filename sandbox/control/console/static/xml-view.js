// A message with its line numbers, and each finding under the row that it is about.

import { h } from "./dom.js";
import { count, plural } from "./format.js";
import { session } from "./session.js";
import { badge, saveFile } from "./widgets.js";
import { layOut, placeFindings } from "./xml-layout.js";

const ROWS_AT_ONCE = 300;
const FINDINGS_AT_ONCE = 100;
const ROWS_AROUND_A_FINDING = 4;
const LONGEST_ROW = 2000;

/** Gives a function that draws a message, and does the work anew only when something differs. */
export function xmlViewer(title) {
  let shown = {};
  return (text, fileName, findings = []) => {
    if (shown.text !== text) shown = { text, rows: layOut(text), opened: [0] };
    const basis = JSON.stringify([fileName, findings, shown.opened]);
    if (shown.basis !== basis) {
      Object.assign(shown, { basis, drawn: message(title, fileName, shown, findings) });
    }
    return shown.drawn;
  };
}

function message(title, fileName, { text, rows, opened }, findings) {
  const { byRow, unplaced } = placeFindings(rows, findings);
  const onclick = () => saveFile(fileName, text);
  const save = h("button", { "aria-label": `Save ${fileName}`, onclick }, "Save");
  return h(
    "section.message",
    { "aria-label": title },
    h("header", {}, h("h3", {}, title), h("div.tools", {}, text && save)),
    unplaced.map(findingNote),
    text ? h("div.xml", {}, visibleRows(rows, byRow, opened)) : h("p.note", {}, "Empty"),
  );
}

function findingNote({ index, severity, rule, message, hint, line, guessed }) {
  const where = line && `line ${line}${guessed ? ", at its likeliest element" : ""}`;
  return h(
    "div.finding",
    { class: severity, role: "note", tabindex: -1, "data-finding": index },
    h("p", {}, badge(severity), h("code", {}, rule), h("span.note", {}, where)),
    h("p", {}, message),
    hint && h("p.hint", {}, hint),
  );
}

/** Of a long message: its start, what surrounds its first findings, and what the user has opened. */
function visibleRows(rows, byRow, opened) {
  const marked = [...byRow.keys()].slice(0, FINDINGS_AT_ONCE);
  const spans = [
    ...opened.map((first) => [first, first + ROWS_AT_ONCE]),
    ...marked.map((at) => [at - ROWS_AROUND_A_FINDING, at + ROWS_AROUND_A_FINDING + 1]),
    [rows.length, rows.length],
  ].sort(([one], [other]) => one - other);
  const drawn = [];
  let next = 0;
  for (const [first, past] of spans) {
    if (first > next) drawn.push(gap(next, first, opened));
    for (next = Math.max(next, first); next < Math.min(past, rows.length); next += 1) {
      drawn.push(row(rows, next, byRow.get(next)));
    }
  }
  return drawn;
}

function gap(first, past, opened) {
  const open = (event) => {
    event.target.closest(".scroller").focus({ preventScroll: true });
    opened.push(first);
    session.redraw();
  };
  const some = past - first > ROWS_AT_ONCE ? `${count(ROWS_AT_ONCE)} of ` : "";
  const label = `Show ${some}${plural(past - first, "more row")}`;
  return h("div.gap", { key: `gap ${first}` }, h("button", { onclick: open }, label));
}

function row(rows, index, findings = []) {
  const { line, indent, text } = rows[index];
  const gravest = findings.find(({ severity }) => severity === "error") ?? findings[0];
  const number = rows[index - 1]?.line === line ? "" : line;
  return h(
    "div.row",
    { key: index, class: gravest?.severity, "data-line": number },
    h("code", { style: `--indent:${indent}ch` }, coloured(text)),
    findings.map(findingNote),
  );
}

function coloured(text) {
  const parts = text.slice(0, LONGEST_ROW).split(/(<[^<>]*>)/);
  const cut = text.length > LONGEST_ROW && ` … ${count(text.length - LONGEST_ROW)} more characters`;
  const part = (each, index) => {
    if (index % 2 === 0) return each;
    if (/^<[!?]/.test(each)) return h("span.aside", {}, each);
    const [, name, attributes, end] = /^(<[^\s>]*)(.*)(>)$/s.exec(each);
    return h("span.tag", {}, name, attributes && h("span.aside", {}, attributes), end);
  };
  return [parts.map(part), cut && h("span.aside", {}, cut)];
}
