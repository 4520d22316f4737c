// The world's clock, the day's timeline, and the buttons that move the one along the other.

import { h } from "./dom.js";
import { count, dayName, fullStamp, minuteOf, secondOf, timeLeft, zoneOf } from "./format.js";
import { act, callWorld, session } from "./session.js";
import { button, form, submit } from "./widgets.js";

const MILESTONES = ["phase_2", "dam_close", "dam_results"];
const STEPS = { "+15 min": "PT15M", "+1 hour": "PT1H", "+1 day": "P1D" };
// What the next trading date is going through until each of these events.
const PHASES = {
  dam_close: "Day-ahead bidding",
  dam_results: "Clearing",
  adjustment_opens: "Results and RUC",
  operating_day: "Adjustment period",
};
// In hundredths of the day. With less room to its right, a label goes to its left.
const LABEL_WIDTH = 7;

export function clock() {
  if (!session.activity) return null;
  const { now, speed, scenario, next_trading_date: open } = session.activity;
  const figure = (name, value) => h("div.figure", {}, h("span", {}, name), h("b", {}, value));
  return h(
    "div.clock",
    {},
    h("time", { datetime: now }, secondOf(now), h("small", {}, zoneOf(now))),
    figure("Market day", `${dayName(now)}, ${now.slice(0, 4)}`),
    figure("Open for bids", dayName(open)),
    figure("Clock", speed ? `Running ×${speed < 10 ? speed : count(speed)}` : "Frozen"),
    scenario && figure("Scenario", scenario),
  );
}

export const advance = (wish) =>
  act(async () => {
    const { now } = await callWorld("POST", "/clock/advance", { body: wish });
    return `The clock is at ${fullStamp(now)}`;
  });

export const timeline = () =>
  h("section.timeline", { "aria-label": "Clock" }, controls(), track(session.timeline));

function controls() {
  const { next } = session.timeline;
  const [first] = next;
  const toMilestone = (name) => {
    const { label, at } = next.find((event) => event.name === name);
    const props = { "aria-label": `Advance to ${label}`, title: fullStamp(at) };
    return button(label, () => advance({ until: name }), props);
  };
  const steps = Object.entries(STEPS).map(([label, by]) => button(label, () => advance({ by })));
  const time = { name: "to", "aria-label": "Advance to a time", placeholder: "hh:mm", size: 9 };
  return h(
    "div.controls",
    {},
    button(`Next: ${first.label} ${minuteOf(first.at)}`, () => advance({ to: first.at }), {
      class: "primary next",
    }),
    h("span.note", {}, `in ${timeLeft(session.activity.now, first.at)}`),
    h(
      "div.tools",
      {},
      h("span.note", {}, "Advance to"),
      h("div.joined", {}, MILESTONES.map(toMilestone)),
      h("div.joined", {}, steps),
      form(
        { class: "joined", onsubmit: advance },
        h("input", { ...time, required: true, title: "17:30, or 2026-03-03T17:30" }),
        submit("Go", { class: null }),
      ),
    ),
  );
}

function track({ start, end, hours, events }) {
  const length = Date.parse(end) - Date.parse(start);
  const along = (moment) => ((Date.parse(moment) - Date.parse(start)) / length) * 100;
  const now = Math.min(Math.max(along(session.activity.now), 0), 100);
  const ends = events.filter(({ name }) => name in PHASES);

  const phase = ({ name, at, trading_date: day }, index) => {
    const [from, to] = [index ? along(ends[index - 1].at) : 0, along(at)];
    const state = now >= to ? "past" : now >= from && "current";
    const label = state === "current" ? `${PHASES[name]} · ${dayName(day)}` : PHASES[name];
    return h("div.phase", { class: state, style: `left:${from}%;width:${to - from}%` }, label);
  };
  const mark = ({ name, label, at }, index) => {
    const room = along(events[index + 1]?.at ?? end) - along(at);
    const state = `${room < LABEL_WIDTH ? "leftward" : ""} ${along(at) <= now ? "past" : ""}`;
    const props = { key: name, class: state, style: `left:${along(at)}%` };
    return h("li", props, h("span", {}, h("b", {}, minuteOf(at)), " ", h("span", {}, label)));
  };
  const hour = (at) => h("span", { style: `left:${along(at)}%` }, at.slice(11, 13));

  return h(
    "div.track",
    {},
    h("ol.events", { "aria-label": "The day's market events" }, events.map(mark)),
    h("div.phases", {}, ends.map(phase)),
    h("div.hours", { "aria-hidden": true }, hours.map(hour)),
    h("div.now", { style: `width:${now}%` }),
  );
}
