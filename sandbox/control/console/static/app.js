// Keeps the page in step with the server. Each second it asks whether the world has changed, and
// only then reads what the open view shows. A hidden tab asks nothing.

import { call, worldPath } from "./api.js";
import { render } from "./dom.js";
import { linkTo, place } from "./place.js";
import { readWorlds, session } from "./session.js";
import { shell } from "./shell.js";
import { VIEWS } from "./views/index.js";

const POLL_MS = 1000;
// Real-time prices come each quarter hour, and every market event falls on one.
const QUARTER_MS = 15 * 60 * 1000;
const REST_FOR_EACH_MS_OF_WORK = 3;

let visit = null;
let timer = null;
let underWay = null;

/** A visit lasts while the world and the view stay the same. */
function arrive() {
  const { world, view: name } = place();
  if (visit?.world === world && visit.name === name) return;
  if (visit?.world !== world) {
    Object.assign(session, { activity: null, timeline: null, problem: null });
  }
  const kind = VIEWS.find((each) => each.name === name) ?? VIEWS[0];
  visit = { world, name, kind, view: kind.open(), loaded: false, seen: null };
  session.viewProblem = null;
  document.title = `${kind.title} · ${world} · iso-sandbox`;
}

async function refresh({ force = true } = {}) {
  clearTimeout(timer);
  underWay?.abort();
  const { signal } = (underWay = new AbortController());
  const began = performance.now();
  arrive();
  if (force) {
    visit.seen = null;
    session.redraw();
  }
  try {
    await readWorld(visit, signal);
    session.problem = null;
  } catch (error) {
    if (signal.aborted) return;
    session.problem = error;
    visit.seen = null;
    followToken(error);
  }
  session.redraw();
  const rest = Math.max(POLL_MS, (performance.now() - began) * REST_FOR_EACH_MS_OF_WORK);
  if (session.problem?.status !== 401) timer = setTimeout(poll, rest);
}

function poll() {
  if (!document.hidden) refresh({ force: false });
}

async function readWorld(current, signal) {
  const read = (rest, query) => call("GET", worldPath(current.world, rest), { query, signal });
  if (!current.loaded || current.kind.listsWorlds) await readWorlds(signal);
  const activity = await read("/activity");
  const state = `${activity.marker} ${Math.floor(Date.parse(activity.now) / QUARTER_MS)}`;
  if (state === current.seen) {
    session.activity = activity;
    return;
  }
  // Reading the registry counts as use of the world, so only the user's arrival does it.
  const [timeline, registry] = await Promise.all([
    read("/timeline"),
    current.registry ?? read("/registry"),
  ]);
  current.registry = registry;
  Object.assign(session, { activity, timeline, registry });
  session.redraw();
  try {
    await current.view.load?.(read, place().params);
    current.loaded = true;
    session.viewProblem = null;
  } catch (error) {
    // A refusal stands until something changes. Anything else is tried again.
    if (signal.aborted || !(error.status >= 400 && error.status < 500)) throw error;
    session.viewProblem = error;
  }
  current.seen = state;
}

/** A token that is good for one world leads there. */
function followToken(error) {
  const [, only] = /good for the world (\S+) alone/.exec(error.message) ?? [];
  if (only) location.replace(linkTo(place().view, {}, only));
}

session.refresh = refresh;
session.redraw = () => render(document.getElementById("app"), shell(visit));
addEventListener("hashchange", () => refresh());
document.addEventListener("visibilitychange", poll);
refresh();
