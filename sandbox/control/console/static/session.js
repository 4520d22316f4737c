// What all the views share, and the ways in which they ask for the page to change.

import { call, worldPath } from "./api.js";
import { place } from "./place.js";

const NOTICE_MS = 5000;

export const session = {
  activity: null,
  timeline: null,
  registry: null,
  worlds: [],
  // Why the world cannot be read, and why the view cannot.
  problem: null,
  viewProblem: null,
  notice: null,
  busy: false,
  // The application fills these in.
  redraw() {},
  async refresh() {},
};

/** A call below the path of the world on screen. */
export const callWorld = (method, rest, options) =>
  call(method, worldPath(place().world, rest), options);

export const participantNames = () => session.registry?.participants.map(({ name }) => name) ?? [];

/** A token that is good for one world may list none. */
export async function readWorlds(signal) {
  try {
    session.worlds = await call("GET", "control/worlds", { signal });
  } catch (error) {
    if (error.status !== 403) throw error;
    session.worlds = [];
  }
}

/** Does what the user asked for, one thing at a time. `work` may answer with a word on it. */
export async function act(work) {
  if (session.busy) return;
  Object.assign(session, { busy: true, notice: null });
  session.redraw();
  let notice;
  try {
    notice = { text: await work() };
  } catch (error) {
    notice = { text: error.message, failed: true };
  }
  Object.assign(session, { busy: false, notice: notice.text ? notice : null });
  if (!notice.failed) setTimeout(() => session.notice === notice && dismissNotice(), NOTICE_MS);
  session.redraw();
  await session.refresh();
}

export function dismissNotice() {
  session.notice = null;
  session.redraw();
}
