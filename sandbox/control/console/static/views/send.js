// A box to paste a message into, and what came of sending it.

import { reach } from "../api.js";
import { h } from "../dom.js";
import { SOAP_HEADERS, envelopeFor } from "../envelope.js";
import { EXAMPLES } from "../examples.js";
import { linkTo, place } from "../place.js";
import { act, participantNames, session } from "../session.js";
import { badge, button, empty, facts, field, form, panel, select, submit } from "../widgets.js";
import { exchangeViewer, findingsSummary } from "./journal.js";

const MOST_BIDS = 20;
const TAKES = "ERCOT's BidSet, RequestMessage or envelope";

// By world, so that a look at another view loses nothing. `text` is null until it is edited.
const drafts = new Map();

export function send() {
  const { world } = place();
  if (!drafts.has(world)) drafts.set(world, { example: Object.keys(EXAMPLES)[0], text: null });
  const draft = drafts.get(world);
  const messages = exchangeViewer();
  let example = {};
  let outcome = null;

  function sender() {
    const { participants } = session.registry;
    const known = participants.find(({ name }) => name === draft.sender) ?? participants[0];
    return known ?? { name: "QALPHA", users: [] };
  }

  /** An example that is not edited follows the open trading date. */
  function text() {
    const basis = `${draft.example} ${sender().name} ${session.activity.next_trading_date}`;
    if (example.basis !== basis) {
      example = { basis, text: EXAMPLES[draft.example]({ ...session, sender: sender() }) };
    }
    return draft.text ?? example.text;
  }

  function change(changes) {
    Object.assign(draft, changes);
    session.redraw();
  }

  const post = () =>
    act(async () => {
      const options = {
        method: "POST",
        headers: SOAP_HEADERS,
        body: envelopeFor(text(), sender()),
      };
      const response = await reach(`w/${world}/NodalAPI/EWS/`, options);
      draft.exchange = response.headers.get("X-Sandbox-Exchange");
      // Its nonce is spent.
      example = {};
      if (draft.exchange) return `Sent as exchange ${draft.exchange}`;
      const cause = textIn(await response.text(), "faultstring");
      throw new Error(`The server answered HTTP ${response.status}. ${cause ?? ""}`);
    });

  async function load(read) {
    const { exchange: id } = draft;
    const [[exchange], bids] = !id
      ? [[], []]
      : await Promise.all([
          read("/exchanges", { id, passive: true }),
          read("/bids", { exchange: id, limit: MOST_BIDS, passive: true }),
        ]);
    outcome = exchange && { exchange, bids };
  }

  function editor() {
    const onkeydown = (event) =>
      event.key === "Enter" && (event.ctrlKey || event.metaKey) && post();
    const tools = [
      field(
        "Example",
        select(Object.keys(EXAMPLES), {
          value: draft.example,
          onchange: ({ target }) => change({ example: target.value, text: null }),
        }),
      ),
      field(
        "Send as",
        select(participantNames(), {
          value: sender().name,
          onchange: ({ target }) => change({ sender: target.value }),
        }),
      ),
    ];
    const box = h("textarea", {
      "aria-label": "XML to send",
      spellcheck: "false",
      wrap: "off",
      required: true,
      value: text(),
      oninput: ({ target }) => change({ text: target.value }),
      onkeydown,
    });
    const actions = [
      submit("Send", { title: "Ctrl+Enter" }),
      button("Restore the example", () => change({ text: null })),
    ];
    const foot = h("footer", {}, actions, h("span.note", {}, TAKES));
    return panel({ title: "Message", tools }, form({ class: "editor", onsubmit: post }, box, foot));
  }

  function result() {
    if (!outcome) {
      const advice = "The example is ready for the open trading date. Send it, or paste your own.";
      return panel({ title: "Outcome" }, empty("Nothing sent yet", advice));
    }
    const { exchange, bids } = outcome;
    const bidLine = ({ id, status, mrid }) =>
      h("p", {}, badge(status), h("a.mono", { href: linkTo("bids", { id }) }, mrid));
    const summary = facts([
      ["Reply", replyOf(exchange)],
      [bids.length < MOST_BIDS ? "Bids" : "First bids", bids.length ? bids.map(bidLine) : null],
      ["Findings", findingsSummary(exchange)],
    ]);
    const body = h("div.scroller", { key: exchange.id, tabindex: 0 }, summary, messages(exchange));
    return panel({ title: "Outcome", note: `exchange ${exchange.id}` }, body);
  }

  return { load, draw: () => h("div.split.open", {}, editor(), result()) };
}

function replyOf({ response, http_status: status }) {
  const code = textIn(response, "ReplyCode") ?? `HTTP ${status}`;
  const cause = textIn(response, "faultstring") ?? textIn(response, "Error");
  return h("p", {}, badge(code === "OK" ? "clean" : "error", code), cause);
}

/** The text of the first element of this name. */
function textIn(xml, name) {
  const entities = { "&lt;": "<", "&gt;": ">", "&amp;": "&" };
  const found = new RegExp(`<(?:\\w+:)?${name}>([^<]*)`).exec(xml);
  return found?.[1].replace(/&(lt|gt|amp);/g, (entity) => entities[entity]);
}
