// The trace as html.c writes it: one JSON value a line. A string is the next shared text, of which
// the first is the title. An array is an event: [time_us, text, type, values...]. null is the end.

/**
 * @typedef {{tone: string, topic: string, summary: string, details: string[]}} Wording
 * @typedef {object} TraceEvent
 * @property {number} index
 * @property {number} timeUs As recorded
 * @property {number} atUs Its place on the timeline, which never runs backwards as a log may
 * @property {number} type
 * @property {Wording} wording
 * @property {number[]} values
 * @typedef {{title: string, events: TraceEvent[], complete: boolean}} Trace
 */

/** From enum dpsink_event_type. */
export const TYPE = { aux: 0, pins: 1, link: 2, power: 3, rails: 9, finding: 10, backlight: 13, psr: 14 };

/** In the order of enum tone, which is also that of urgency. */
export const TONES = ['plain', 'write', 'state', 'good', 'warning', 'bad'];

const BURST_GAP_US = 10000;
const BURST_REACH = 150;

/** @param {string} data @returns {Trace} */
export function readTrace(data) {
  // What follows the last newline is a record that was cut.
  const [title = '""', ...lines] = data.split('\n').slice(1, -1);
  /** @type {Trace} */
  const trace = { title: JSON.parse(title), events: [], complete: false };
  /** @type {Wording[]} */
  const wordings = [];
  let atUs = 0;

  for (const line of lines) {
    const record = JSON.parse(line);
    if (record === null) {
      trace.complete = true;
    } else if (typeof record === 'string') {
      const [tone, topic = '', summary = '', ...details] = record.split('\n');
      wordings.push({ tone: TONES[Number(tone)], topic, summary, details: details.filter(Boolean) });
    } else {
      const [timeUs, text, type] = record;
      atUs = Math.max(atUs, timeUs);
      trace.events.push({
        index: trace.events.length, timeUs, atUs, type, wording: wordings[text - 1], values: record.slice(3),
      });
    }
  }
  return trace;
}

/**
 * The first position whose item passes a test that all later ones pass too; else the length.
 * @template T @param {T[]} items @param {(item: T) => boolean} test
 */
export function bisect(items, test) {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** @param {TraceEvent} event */
export function isProblem({ wording }) {
  return wording.tone === 'warning' || wording.tone === 'bad';
}

/** The event to open on: the worst finding, or the first training. @param {TraceEvent[]} events */
export function mostInteresting(events) {
  return events.find((event) => event.type === TYPE.finding && event.wording.tone === 'bad')
    ?? events.find((event) => event.type === TYPE.finding)
    ?? events.find((event) => event.type === TYPE.link && event.values[3])
    ?? events.find((event) => event.type === TYPE.aux)
    ?? events.at(0);
}

/** The times of the busy stretch around an event. @param {TraceEvent[]} events @param {TraceEvent} event */
export function burstAround(events, { index }) {
  return [-1, 1].map((step) => {
    let end = index;
    while (events[end + step] && Math.abs(end - index) < BURST_REACH
      && Math.abs(events[end + step].atUs - events[end].atUs) <= BURST_GAP_US) end += step;
    return events[end].atUs;
  });
}

/** Hex addresses and ranges, or null if the text is not such a list. @param {string} text */
export function parseAddresses(text) {
  const ranges = [];
  for (const part of text.replace(/\s*-\s*/g, '-').split(/[\s,]+/).filter(Boolean)) {
    const match = /^(?:0x)?([\da-f]+)h?(?:-(?:0x)?([\da-f]+)h?)?$/i.exec(part);
    if (!match) return null;
    ranges.push([match[1], match[2] ?? match[1]].map((hex) => parseInt(hex, 16)).sort((a, b) => a - b));
  }
  return ranges;
}

/** @param {TraceEvent[]} events @param {string} text @param {string} kind @param {number[][]} ranges */
export function filterEvents(events, text, kind, ranges) {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  /** @type {Map<Wording, boolean>} */
  const verdicts = new Map();
  /** @param {Wording} wording */
  const hasWords = (wording) => {
    if (!verdicts.has(wording)) {
      const all = [wording.topic, wording.summary, ...wording.details].join('\n').toLowerCase();
      verdicts.set(wording, words.every((word) => all.includes(word)));
    }
    return verdicts.get(wording);
  };
  /** An I2C request has a length of 0, and touches only its address. @param {TraceEvent} event */
  const touches = ({ type, values: [address, length] }) => type === TYPE.aux
    && ranges.some(([first, last]) => address <= last && address + (length || 1) > first);

  return events.filter((event) => (!words.length || hasWords(event.wording))
    && (!ranges.length || touches(event))
    && (!kind || (kind === 'problems' ? isProblem(event) : event.wording.topic === kind)));
}

/** As in the text log. @param {number} timeUs */
export function formatTime(timeUs) {
  return (timeUs / 1e6).toFixed(6);
}

/** @param {number} us */
export function formatDuration(us) {
  if (us < 1e3) return `${Math.round(us)} µs`;
  return us < 1e6 ? `${Number((us / 1e3).toFixed(2))} ms` : `${Number((us / 1e6).toFixed(2))} s`;
}
