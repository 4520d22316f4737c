// A trading day's prices and awards.

import { chart } from "../chart.js";
import { advance } from "../clock.js";
import { h } from "../dom.js";
import { cents, count, dayName, daysAfter, dollars, minuteOf, sum, tenths } from "../format.js";
import { linkTo, linkWith, place } from "../place.js";
import { session } from "../session.js";
import { table } from "../table.js";
import {
  DATE,
  boundTo,
  button,
  empty,
  field,
  panel,
  participantFilter,
  select,
} from "../widgets.js";

const OPERATORS = [
  ["", "ERCOT"],
  ["caiso", "CAISO"],
];
const SIDES = { sold: "Sold", bought: "Bought", services: "Services", paths: "Paths" };
const QUARTERS = 4;
const MUTED = "muted";

export function market() {
  const cursor = { hour: null };
  let day = null;

  async function load(read, { date, operator, point, participant }) {
    day = await read("/charts", { date, operator, point, participant });
  }

  function draw() {
    const [dam, rt] = [day.dam[day.point] ?? [], day.rt[day.point] ?? []];
    const peak = dam.indexOf(Math.max(...dam));
    // The cursor rests on the newest price while the day runs, and else on its peak.
    const running = rt.length && rt.length < day.hours.length * QUARTERS;
    const restsAt = running ? (rt.length - 1) / QUARTERS : peak;
    const plot = (title, note, series, otherwise, options) => {
      const shared = { label: title, hours: day.hours, cursor, restsAt, format: cents };
      const body = series.length ? chart({ ...shared, series, ...options }) : otherwise;
      return panel({ title, note }, body);
    };
    const later = empty("Not yet published");
    const realTime = [
      { name: "Real time", values: rt, perHour: QUARTERS },
      { name: "Day-ahead", values: dam, colour: MUTED },
    ];
    const awarded = Object.keys(SIDES)
      .map((side, colour) => ({ name: SIDES[side], values: day.awarded_mw[side], colour }))
      .filter(({ values }) => values);
    const atPoint = `$/MWh${day.point ? ` at ${day.point}` : ""}, each 15 minutes`;
    return h(
      "div.market",
      {},
      toolbar(day),
      figures(day, dam, rt, peak),
      h(
        "div.charts",
        {},
        plot("Day-ahead prices", "$/MWh", named(day.dam), unpublished(day)),
        plot("Real-time prices", atPoint, rt.length ? realTime : [], notBegun(day)),
        plot("Ancillary services", "$/MW for an hour", named(day.mcpc), later),
        plot("Awards", "MW", awarded, noAwards(day), { bars: true, format: tenths }),
      ),
      day.awards.length > 0 && awardedBids(day),
    );
  }

  return { load, draw };
}

const named = (series) => Object.entries(series).map(([name, values]) => ({ name, values }));
const isCaiso = () => place().params.operator === "caiso";

function toolbar({ trading_date: date, points, point }) {
  const step = (days, sign, label) =>
    h("a.button", { href: linkWith({ date: daysAfter(date, days) }), "aria-label": label }, sign);
  const following = !place().params.date;
  return h(
    "div.toolbar",
    {},
    h("h2", {}, `Trading date ${dayName(date)}`),
    h(
      "div.joined",
      {},
      step(-1, "‹", "The day before"),
      h("input", { ...DATE, "aria-label": "Trading date", ...boundTo("date", date) }),
      step(1, "›", "The day after"),
    ),
    h("a.button", { href: linkWith({ date: null }), "aria-current": following }, "Latest"),
    h(
      "div.tools",
      {},
      field("Operator", select(OPERATORS, boundTo("operator"))),
      point && field("Point", select(points, { ...boundTo("point"), value: point })),
      !isCaiso() && participantFilter(),
    ),
  );
}

function figures({ hours, point, awarded_mw: awarded }, dam, rt, peak) {
  const figure = (name, value, note) =>
    h("div", {}, h("dt", {}, name), h("dd", {}, h("b", {}, value || "–"), value && note));
  const mean = (values) => values.length > 0 && dollars(sum(values) / values.length);
  const total = (side) => awarded[side] && tenths(sum(awarded[side]));
  const latest = `HE ${hours[Math.floor((rt.length - 1) / QUARTERS)]}`;
  return h(
    "dl.figures",
    {},
    figure("Day-ahead mean", mean(dam), point),
    figure("Day-ahead peak", dam.length > 0 && dollars(dam[peak]), `HE ${hours[peak]}`),
    figure("Real-time mean", mean(rt), point),
    figure("Real-time last", rt.length > 0 && dollars(rt.at(-1)), latest),
    figure("Energy sold", total("sold"), "MWh"),
    figure("Energy bought", total("bought"), "MWh"),
  );
}

function unpublished({ published_at: at }) {
  if (!at) return empty("Not yet published", "CAISO publishes on the day before.");
  const when = `The results come at ${minuteOf(at)} on ${dayName(at)}.`;
  return empty(
    "Not yet published",
    when,
    button("Advance to them", () => advance({ to: at })),
  );
}

const notBegun = ({ trading_date: date }) =>
  empty("No interval has ended", `Prices come each 15 minutes of ${dayName(date)}.`);

function noAwards({ point, awards, trading_date: date }) {
  if (isCaiso()) return empty("Not charted for CAISO", "Its awards are in the CMRI reports.");
  if (!point) return empty("Not yet published");
  if (awards.length) return empty("Nothing was awarded", "No bid was in the money.");
  const offer = h("a", { href: linkTo("send") }, "Send an offer");
  const open = ` for ${dayName(session.activity.next_trading_date)}, and advance to its results.`;
  return empty(`No awards on ${dayName(date)}`, offer, open);
}

function awardedBids({ awards, award_count: all }) {
  const columns = [
    ["mRID", (row) => row.mrid, "mono"],
    ["Product", (row) => row.product],
    ["Side", (row) => SIDES[row.side]],
    ["Hours ending", (row) => row.hours || "–", "mono"],
    ["MWh", (row) => tenths(row.mwh), "number"],
    ["Mean price", (row) => (row.mwh ? dollars(row.value / row.mwh) : "–"), "number"],
    ["Value", (row) => dollars(row.value), "number"],
  ];
  const title = "Awards by bid";
  const note = all > awards.length && `the largest ${awards.length} of ${count(all)}`;
  const key = (row) => `${row.mrid} ${row.side}`;
  const link = (row) => linkTo("bids", { mrid: row.mrid });
  return panel({ title, note }, table({ label: title, columns, rows: awards, key, link }));
}
