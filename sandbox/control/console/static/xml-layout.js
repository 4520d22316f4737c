// Lays a message out for reading, and finds the row of each finding. It works on the text, since
// a message that is not XML at all must be shown too.

const LONGEST_PLAIN_LINE = 140;
// A tag, or an element that holds only text; else text, or a stray "<".
const PIECE = /<[^<>/!?][^<>]*(?<!\/)>[^<]*<\/[^<>]*>|<[^<>]*>|[^<]+|</g;
const ELEMENT = /^<(?:[\w.-]+:)?([\w.-]+)[^<>]*>([^<]*)/;
const DEEPEST = 30;

/** Rows of `{line, indent, text}`. A long line becomes several rows, which keep its number. */
export function layOut(text) {
  return text
    .trimEnd()
    .split(/\r\n?|\n/)
    .flatMap((whole, index) => {
      const [line, indent] = [index + 1, Math.min(whole.search(/\S|$/), DEEPEST * 2)];
      if (whole.length > LONGEST_PLAIN_LINE) return broken(whole, line, indent);
      return { line, indent, text: whole.trim() };
    });
}

function broken(whole, line, margin) {
  const pieces = whole.match(PIECE).filter((piece) => piece.trim());
  let depth = 0;
  const rows = pieces.map((text) => {
    const opens = /^<[^/!?][^<]*>$/.test(text) && !text.endsWith("/>");
    if (text.startsWith("</")) depth -= 1;
    return { line, text, depth: opens ? depth++ : depth };
  });
  // A line may close more than it opens.
  const least = rows.reduce((lowest, row) => Math.min(lowest, row.depth), 0);
  const indent = (row) => margin + Math.min(row.depth - least, DEEPEST) * 2;
  return rows.map((row) => ({ line, text: row.text, indent: indent(row) }));
}

/** Gives the findings by the index of their row, and those that have no row. */
export function placeFindings(rows, findings) {
  const lines = indexed(rows, new Set(findings.map(({ line }) => line)));
  const byRow = new Map();
  const unplaced = [];
  for (const finding of findings.map((each, index) => ({ ...each, index }))) {
    const line = lines.get(finding.line);
    if (!line) {
      unplaced.push(finding);
      continue;
    }
    // Bids that break a rule in the same way get the same words, one after the other.
    const repeat = line.said.get(finding.message) ?? 0;
    line.said.set(finding.message, repeat + 1);
    const likeliest = likeliestRows(line, finding);
    const row = likeliest[repeat] ?? likeliest[0];
    byRow.set(row, [...(byRow.get(row) ?? []), { ...finding, guessed: line.isBroken }]);
  }
  return { byRow, unplaced };
}

/** For each wanted line, the rows with each element's name, value, and both. */
function indexed(rows, wanted) {
  const lines = new Map();
  rows.forEach(({ line, text }, index) => {
    if (!wanted.has(line)) return;
    if (lines.has(line)) lines.get(line).isBroken = true;
    else lines.set(line, { first: index, isBroken: false, rowsOf: new Map(), said: new Map() });
    const [, name, value] = ELEMENT.exec(text) ?? [];
    const { rowsOf } = lines.get(line);
    for (const key of name ? [`${name}=${plain(value)}`, `=${plain(value)}`, name] : []) {
      if (!rowsOf.has(key)) rowsOf.set(key, []);
      rowsOf.get(key).push(index);
    }
  });
  return lines;
}

/** The server knows only the line. Within it, go by the value and the names that it quotes. */
function likeliestRows({ first, rowsOf }, { message, value }) {
  const names = message.match(/[A-Za-z]\w+/g) ?? [];
  const valued = value ? [...names, ""].map((name) => `${name}=${plain(value)}`) : [];
  return rowsOf.get([...valued, ...names].find((key) => rowsOf.has(key))) ?? [first];
}

/** 10.0 and 10.00 are the same value. */
function plain(value) {
  const text = value.trim();
  return /^-?[\d.]+$/.test(text) ? String(Number(text)) : text;
}
