// The frame around every view: the bar with the world and its clock, the menu, and what is wrong.

import { token } from "./api.js";
import { clock, timeline } from "./clock.js";
import { h } from "./dom.js";
import { count, sentence } from "./format.js";
import { go, linkTo } from "./place.js";
import { dismissNotice, readWorlds, session } from "./session.js";
import { signIn } from "./sign-in.js";
import { themeChoice } from "./theme.js";
import { VIEWS } from "./views/index.js";
import { button, empty, field, select } from "./widgets.js";

const DISCLAIMER = "An emulator. Not affiliated with ERCOT or CAISO.";

export function shell(visit) {
  if (session.problem?.status === 401) return signIn(brand(), DISCLAIMER);
  const missing = session.problem?.status === 404;
  return h(
    "div.shell",
    { key: "shell", class: session.busy && "busy" },
    button("Skip to the content", () => document.querySelector("main").focus(), { class: "skip" }),
    h("header.bar", {}, brand(), worldChoice(visit), !missing && clock(), connection()),
    menu(visit),
    h(
      "div.stage",
      {},
      session.problem && !missing && outage(),
      session.timeline && !missing && timeline(),
      h(
        "main",
        { tabindex: -1 },
        h("h1.unseen", {}, visit.kind.title),
        h("div.view", { key: `${visit.world} ${visit.name}` }, content(visit, missing)),
      ),
    ),
    notices(),
  );
}

const brand = () =>
  h("div.brand", {}, h("img", { src: "console/icon.svg", alt: "" }), "iso-sandbox");

function content(visit, missing) {
  if (visit.kind.listsWorlds && (visit.loaded || missing)) return visit.view.draw();
  if (missing) {
    const others = h("a", { href: linkTo("worlds") }, "See the worlds that there are");
    return empty(`There is no world named ${visit.world}`, "It may have been deleted. ", others);
  }
  if (session.viewProblem) {
    const afresh = h("a", { href: linkTo(visit.kind.name) }, "Start this view afresh");
    return empty("This cannot be shown", `${sentence(session.viewProblem.message)}. `, afresh);
  }
  return visit.loaded ? visit.view.draw() : !session.problem && empty("Loading…");
}

function worldChoice(visit) {
  const names = new Set([...session.worlds.map(({ name }) => name), visit.world]);
  const onchange = (event) => go(linkTo(visit.kind.name, {}, event.target.value));
  // If this fails, so does the next poll, which says why.
  const onfocus = () => readWorlds().then(session.redraw, () => {});
  return field("World", select([...names], { value: visit.world, onchange, onfocus }));
}

function connection() {
  const lost = session.problem && session.problem.status !== 404;
  const signOut = () => {
    token.forget();
    location.reload();
  };
  return h(
    "div.tools",
    {},
    h("span.connection", { class: lost && "lost" }, lost ? "Offline" : "Live"),
    themeChoice(),
    token.get() && button("Sign out", signOut),
  );
}

function outage() {
  const cause = sentence(session.problem.message);
  return h("p.outage", { role: "alert" }, `${cause}. What you see may be old. Trying again…`);
}

function menu(visit) {
  const item = (kind) => {
    const number = session.activity && kind.counter?.(session.activity);
    const link = { href: linkTo(kind.name), "aria-current": kind === visit.kind && "page" };
    const counter = number > 0 && h("span.counter", { "aria-hidden": true }, count(number));
    return [kind.group && h("p.group", {}, kind.group), h("a", link, kind.title, counter)];
  };
  return h("nav", { "aria-label": "Views" }, VIEWS.map(item), h("p.disclaimer", {}, DISCLAIMER));
}

/** A screen reader only speaks the regions that were there before their text. */
function notices() {
  const { text, failed } = session.notice ?? {};
  const dismiss = button("Dismiss", dismissNotice);
  return h(
    "div.notices",
    {},
    h("div", { role: "status" }, text && !failed && h("p.notice", {}, text)),
    h("div", { role: "alert" }, failed && h("p.notice.failed", {}, sentence(text), dismiss)),
  );
}
