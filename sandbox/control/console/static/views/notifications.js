// What the operator has sent to the participants, and how its delivery went.

import { h } from "../dom.js";
import { feed } from "../feed.js";
import { fullStamp, plural, stamp } from "../format.js";
import { act, callWorld } from "../session.js";
import { badge, boundTo, button, empty, facts, field, participantFilter } from "../widgets.js";
import { xmlViewer } from "../xml-view.js";

const MEANINGS = {
  waiting: "It will be tried again, or is behind another in its queue",
  delivered: "The listener acknowledged it",
  undelivered: "Given up after the last attempt",
  lost: "Dropped by a fault on demand",
  no_listener: "Kept, but not sent: the participant had no listener",
};

const retry = () =>
  act(async () => {
    const { retried } = await callWorld("POST", "/notifications/retry");
    return retried ? `Tried ${plural(retried, "waiting notification")}` : "None is waiting";
  });

export function notifications() {
  const message = xmlViewer("Message, before signing");
  return feed({
    title: "Notifications",
    noun: "notification",
    path: "/notifications",
    filters: ["participant", "noun"],
    brief: true,
    columns: [
      ["Created", (row) => stamp(row.created_at), "mono"],
      ["To", (row) => row.participant],
      ["Message", (row) => `${row.verb} ${row.noun}`, "clip extra"],
      ["About", (row) => row.headline ?? row.noun, "wide"],
      ["Delivery", (row) => badge(row.state)],
      ["Attempts", (row) => row.attempts, "number"],
      ["Last error", (row) => row.last_error, "clip dim extra"],
    ],
    tools: () => [
      participantFilter(),
      field("Noun", h("input", { type: "search", size: 12, ...boundTo("noun") })),
      button("Retry now", retry),
    ],
    nothing: () =>
      empty(
        "No notifications yet",
        "They follow bids and market events, with or without a listener.",
      ),
    detail: (row) => [
      facts([
        ["Message", `${row.verb} ${row.noun}`],
        ["About", row.headline],
        ["To", row.participant],
        ["Created", fullStamp(row.created_at)],
        ["Delivery", h("p", {}, badge(row.state), MEANINGS[row.state])],
        ["Attempts", row.attempts],
        ["Last sent to", row.last_url],
        ["Last error", row.last_error],
      ]),
      message(row.xml, `notification-${row.id}.xml`),
    ],
  });
}
