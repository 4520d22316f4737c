// Qualification rehearsals: each step with its evidence, or what is missing.

import { request, worldPath } from "../api.js";
import { advance } from "../clock.js";
import { h } from "../dom.js";
import { fullStamp, stamp } from "../format.js";
import { go, linkTo, place } from "../place.js";
import { act, callWorld, session } from "../session.js";
import { table } from "../table.js";
import {
  badge,
  button,
  empty,
  facts,
  field,
  form,
  panel,
  saveFile,
  select,
  submit,
} from "../widgets.js";

const REPORTS = [
  ["Report", "html", "html"],
  ["JUnit", "junit", "xml"],
  ["JSON", "json", "json"],
];
const EFFECT =
  "Starting one sets signatures to production, and turns lenient and auto_register off.";

export function rehearsals() {
  let all = [];

  async function load(read) {
    all = (await read("/rehearsals", { passive: true })).reverse();
  }

  function draw() {
    const chosen = all.find(({ id }) => String(id) === place().params.id) ?? all[0];
    const advice =
      "Start one, and run your client against the secure port. Its steps tick off here.";
    const list = chosen ? listing(all, chosen) : empty("No rehearsal yet", advice);
    const foot = h("footer", {}, h("span.note", {}, EFFECT));
    return h(
      "div.split",
      { class: chosen && "open uneven" },
      panel({ title: "Rehearsals", tools: starter() }, list, foot),
      chosen && progress(chosen),
    );
  }

  return { load, draw };
}

function starter() {
  const onsubmit = (body) =>
    act(async () => {
      const { id } = await callWorld("POST", "/rehearsals", { body });
      go(linkTo("rehearsals", { id }));
      return `Started a rehearsal for ${body.participant}`;
    });
  const names = session.registry.participants.filter(({ role }) => role === "qse");
  const choice = select(
    names.map(({ name }) => name),
    { name: "participant" },
  );
  return form({ class: "actions", onsubmit }, field("QSE", choice), submit("Start"));
}

const tally = ({ steps }) => `${steps.filter(({ passed }) => passed).length} of ${steps.length}`;
const outcome = ({ passed }) => (passed ? badge("passed") : badge("waiting", "under way"));

function listing(rows, chosen) {
  const columns = [
    ["Started", (row) => stamp(row.started_at), "mono"],
    ["QSE", (row) => row.participant, "wide"],
    ["Steps", tally, "number"],
    ["State", outcome],
  ];
  const link = ({ id }) => linkTo("rehearsals", { id });
  return table({ label: "Rehearsals", columns, rows, link, chosen: chosen.id });
}

function progress(rehearsal) {
  const { id, participant, steps, next, warnings } = rehearsal;
  const save = ([label, format, extension]) =>
    button(label, () => saveReport(id, format, extension), { "aria-label": `Save as ${label}` });
  const bar = steps.map(({ passed }) => h("span", { class: passed && "passed" }));
  const summary = facts([
    ["Progress", h("div.tally", {}, h("b", {}, tally(rehearsal)), h("div.progress", {}, bar))],
    ["Next step", next && nextStep(next)],
    ["Checklist", rehearsal.checklist],
    ["Warnings", warnings.length ? warnings.map((text) => h("p.attention", {}, text)) : null],
  ]);
  return panel(
    { title: `Rehearsal of ${participant}`, tools: h("div.joined", {}, REPORTS.map(save)) },
    h("div.scroller", { key: id, tabindex: 0 }, summary, h("ol.checklist", {}, steps.map(step))),
    h("footer", {}, h("span.note", {}, rehearsal.notice)),
  );
}

function nextStep({ step: name, trading_date: date, move_clock_to: to }) {
  const move =
    to && button(`Advance to ${fullStamp(to)}`, () => advance({ to }), { class: "small" });
  return h("p", {}, date ? `${name}, for the trading date ${date}` : name, move);
}

function step({ name, passed, evidence, missing, near_misses: misses }) {
  // It ends with the nearest miss, which is listed below it anyway.
  const needed = misses.length ? missing?.split(" Nearest: ")[0] : missing;
  return h(
    "li",
    {},
    passed ? badge("passed") : badge("to do"),
    h("b", {}, name),
    evidence.map(sighting("dim")),
    !passed && [missing && h("p.dim", {}, needed), misses.map(sighting("attention"))],
  );
}

const sighting =
  (kind) =>
  ({ text, exchange, notification }) => {
    const link = (view, noun, id) => id && h("a", { href: linkTo(view, { id }) }, `${noun} ${id}`);
    const source =
      link("journal", "Exchange", exchange) || link("notifications", "Notification", notification);
    return h("p", { class: kind }, text, source && " · ", source);
  };

const saveReport = (id, format, extension) =>
  act(async () => {
    const path = worldPath(place().world, `/rehearsals/${id}`);
    const response = await request("GET", path, { query: { format } });
    saveFile(`rehearsal-${id}.${extension}`, await response.blob());
  });
