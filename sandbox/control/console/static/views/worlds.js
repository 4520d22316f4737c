// All the worlds of the server: making, resetting and deleting them.

import { call, worldPath } from "../api.js";
import { h } from "../dom.js";
import { count, fullStamp } from "../format.js";
import { go, linkTo, place } from "../place.js";
import { act, session } from "../session.js";
import { table } from "../table.js";
import { button, confirmed, empty, field, form, panel, select, submit } from "../widgets.js";
import { describeSettings } from "./settings.js";

const TIME = "08:00, or 2026-03-02T08:00";
const FIXTURES = ["default", "pjm5"];

const given = (values) => Object.fromEntries(Object.entries(values).filter(([, value]) => value));

export function worlds() {
  let scenarios = [["", "none"]];
  describeSettings().then(({ scenario }) => {
    scenarios = scenario?.choices ?? scenarios;
    session.redraw();
  });
  return { draw: () => h("div.stack", {}, newWorld(scenarios), listing()) };
}

function newWorld(scenarios) {
  const onsubmit = (values) =>
    act(async () => {
      const { name } = await call("POST", "control/worlds", { body: given(values) });
      go(linkTo("worlds", {}, name));
      return `Made the world ${name}, and switched to it`;
    });
  return panel(
    { title: "New world", note: "with a start time its clock is frozen; without, it is real time" },
    form(
      { class: "inline", onsubmit },
      field("Name", h("input", { name: "name", placeholder: "made up if empty", size: 18 })),
      field("Start time", h("input", { name: "now", value: "08:00", placeholder: TIME, size: 26 })),
      field("Fixture", select(FIXTURES, { name: "fixture" })),
      field("Scenario", select(scenarios, { name: "scenario" })),
      field("Seed", h("input", { name: "seed", placeholder: "0", size: 6 })),
      submit("Create"),
    ),
  );
}

function listing() {
  const rows = session.worlds;
  const columns = [
    ["Name", ({ name }) => h("a", { href: linkTo("market", {}, name) }, name), "clip"],
    ["Market time", (world) => fullStamp(world.now), "mono"],
    ["Clock", ({ speed }) => (speed ? `Running ×${speed}` : "Frozen")],
    ["Fixture", (world) => world.fixture, "clip"],
    ["Scenario", (world) => world.scenario ?? "–"],
    ["Edition", (world) => world.edition],
    ["Idle limit", (world) => world.ttl ?? "–"],
    ["Actions", actions],
  ];
  const body = rows.length
    ? table({ label: "Worlds", columns, rows, key: ({ name }) => name, chosen: place().world })
    : empty("The worlds cannot be listed", "Your token is good for one world alone.");
  return panel({ title: "Worlds", note: rows.length > 0 && count(rows.length) }, body);
}

function actions({ name }) {
  const action = (verb, work) =>
    button(verb, () => work(name), { class: "small", "aria-label": `${verb} ${name}` });
  const settings = { href: linkTo("settings", {}, name), "aria-label": `Settings of ${name}` };
  return h(
    "div.actions",
    {},
    h("a.button.small", settings, "Settings"),
    action("Reset", reset),
    name !== "default" && action("Delete", remove),
  );
}

async function reset(name) {
  const values = await confirmed(
    `Reset ${name}?`,
    "Reset",
    h("p", {}, "Its bids, results and journal go. Its settings, registry and listeners stay."),
    field("Start again at (optional)", h("input", { name: "now", placeholder: TIME })),
  );
  if (!values) return;
  await act(async () => {
    await call("POST", worldPath(name, "/reset"), { body: given(values) });
    return `Reset the world ${name}`;
  });
}

async function remove(name) {
  const warning = h("p", {}, "All that it holds goes with it. This cannot be undone.");
  if (!(await confirmed(`Delete ${name}?`, "Delete", warning))) return;
  await act(async () => {
    await call("DELETE", worldPath(name));
    if (name === place().world) go(linkTo("worlds", {}, "default"));
    document.querySelector("main").focus();
    return `Deleted the world ${name}`;
  });
}
