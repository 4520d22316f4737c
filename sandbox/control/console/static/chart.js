// A day's series, as steps or as bars. Pointer and arrow keys move a cursor, whose values the
// legend shows. Places are percentages, so a chart fits its panel without being measured.

import { h } from "./dom.js";
import { session } from "./session.js";

const COLOURS = 7;
const HOURS_A_LABEL = 3;
const KEYS = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

/**
 * Each series has a `name`, `values` and perhaps `perHour` and `colour`. The charts that share a
 * `cursor` move together; its `hour` is null, or the hours since the day began.
 */
export function chart({ label, hours, series, format, cursor, restsAt, bars }) {
  const drawn = series.map((each, index) => ({ perHour: 1, colour: index % COLOURS, ...each }));
  const perHour = Math.max(...drawn.map((each) => each.perHour));
  const last = hours.length * perHour - 1;
  const within = (slot) => Math.min(Math.max(Math.floor(slot), 0), last);
  const slot = within((cursor.hour ?? restsAt) * perHour);
  const ticks = niceTicks(
    drawn.flatMap((each) => each.values),
    bars,
  );
  const x = (hour) => (hour / hours.length) * 100;
  const y = (value) => ((ticks.at(-1) - value) / (ticks.at(-1) - ticks[0])) * 100;

  const moveTo = (wanted) => {
    const hour = wanted === null ? null : within(wanted) / perHour;
    if (hour === cursor.hour) return;
    cursor.hour = hour;
    session.redraw();
  };
  const onkeydown = (event) => {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    moveTo(slot + KEYS[event.key]);
  };
  const onpointermove = (event) => {
    const { left, width } = event.currentTarget.getBoundingClientRect();
    moveTo(((event.clientX - left) / width) * (last + 1));
  };

  const quarter = perHour > 1 ? ` · ${(slot % perHour) + 1}/${perHour}` : "";
  const when = `HE ${hours[Math.floor(slot / perHour)]}${quarter}`;
  const readings = drawn.map((each) => {
    const value = each.values[Math.floor((slot * each.perHour) / perHour)];
    return { ...each, text: value === undefined ? "–" : format(value) };
  });
  const slider = {
    role: "slider",
    tabindex: 0,
    "aria-label": `${label}, by the hour ending`,
    "aria-valuemin": 0,
    "aria-valuemax": last,
    "aria-valuenow": slot,
    "aria-valuetext": [when, ...readings.map(({ name, text }) => `${name} ${text}`)].join(", "),
  };
  const band = { x: `${x(slot / perHour)}%`, width: `${x(1 / perHour)}%`, height: "100%" };
  const shape = (each, index) =>
    h("path", {
      key: each.name,
      class: `${bars ? "bars" : "steps"} colour-${each.colour}`,
      d: bars ? barPath(each, index, drawn.length, x, y) : stepPath(each, x, y),
    });

  return h(
    "div.chart",
    {},
    legend(when, readings),
    h(
      "div.plot",
      { ...slider, onkeydown, onpointermove, onpointerleave: () => moveTo(null) },
      h(
        "svg",
        { "aria-hidden": true },
        h("rect.cursor", band),
        axes(ticks, hours, x, y),
        h(
          "svg",
          { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
          drawn.map(shape).reverse(),
        ),
      ),
    ),
  );
}

function legend(when, readings) {
  const entry = ({ name, colour, text }) =>
    h("li", { class: `colour-${colour}` }, h("span", {}, name), h("b", {}, text));
  return h("ul.legend", {}, h("li.when", {}, when), readings.map(entry));
}

function axes(ticks, hours, x, y) {
  const level = (tick) => [
    h("line", { class: tick === 0 && "zero", x2: "100%", y1: `${y(tick)}%`, y2: `${y(tick)}%` }),
    h("text.level", { x: -8, y: `${y(tick)}%` }, tick.toLocaleString("en-US")),
  ];
  const hour = (name, index) =>
    (index + 1) % HOURS_A_LABEL === 0 &&
    h("text.hour", { x: `${x(index + 0.5)}%`, y: "100%", dy: 15 }, name);
  return h("g", {}, ticks.map(level), hours.map(hour));
}

function stepPath({ values, perHour }, x, y) {
  const step = (value, index) => `${index ? "V" : "M0 "}${y(value)}H${x((index + 1) / perHour)}`;
  return values.map(step).join("");
}

function barPath({ values }, place, places, x, y) {
  const width = 0.8 / places;
  const bar = (value, hour) =>
    `M${x(hour + 0.1 + place * width)} ${y(0)}V${y(value)}h${x(width * 0.92)}V${y(0)}z`;
  return values.map(bar).join("");
}

/** About five round levels that span the values. */
function niceTicks(values, fromZero) {
  const low = Math.min(...values, fromZero ? 0 : Infinity);
  const high = Math.max(...values, low + 1);
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((times) => times * power >= rough);
  const first = Math.floor(low / step);
  const length = Math.ceil(high / step) - first + 1;
  return Array.from({ length }, (_, index) => (first + index) * step);
}
