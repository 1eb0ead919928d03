// Turns events into the timeline's rows of states.
import { TYPE } from './model.js';

/**
 * @typedef {import('./model.js').TraceEvent} TraceEvent
 * @typedef {{tone: string, labels: string[]}} Look No tone is idle. The longest label comes first.
 * @typedef {Look & {event: TraceEvent}} Span It lasts until the next one.
 * @typedef {{name: string, spans: Span[], startsGroup: boolean}} Track
 */

/** @type {(tone: string, ...labels: string[]) => Look} */
const look = (tone, ...labels) => ({ tone, labels });
const IDLE = look('');
const POWER_LOOKS = [look('', 'off'), look('good', 'D0'), look('state', 'D3'), look('state', 'D3, AUX on', 'D3')];
const PSR_LOOKS = [IDLE, IDLE, look('plain', 'enabled'), look('good', 'active'), look('bad', 'failed')];
const LANE_COUNT = 4;
const LANE = { clock: 1, equalised: 2, all: 7 };
const UHBR = { minMbps: 10000, patternCds: 7, failed: 0x10 };

/** @param {number[]} values Of a link event */
function linkLook([, rateMbps, laneCount, pattern, aligned, ...rest]) {
  const [uhbrStatus = 0, fec = 0] = rest.slice(3 * LANE_COUNT);
  const shape = `${laneCount} × ${rateMbps / 1000} Gbit/s${fec ? ', FEC' : ''}`;
  const phase = pattern === UHBR.patternCds ? 'CDS' : `TPS${pattern}`;
  if (uhbrStatus & UHBR.failed) return look('bad', `LT_FAILED, ${shape}`, 'LT_FAILED');
  if (pattern) return look('state', `${phase}, ${shape}`, phase);
  if (aligned) return look('good', `trained, ${shape}`, shape, 'trained');
  return laneCount && rateMbps ? look('', shape) : IDLE;
}

/** @param {number[]} values Of a link event @param {number} lane */
function laneLook([, rateMbps, laneCount, pattern, , ...lanes], lane) {
  const [status, drive, request] = lanes.slice(3 * lane);
  if (lane >= laneCount || !(pattern || status)) return IDLE;

  const [sent, asked] = rateMbps >= UHBR.minMbps
    ? [`P${drive & 15}`, `P${request}`]
    : [`${drive & 3}/${drive >> 3 & 3}`, `${request & 3}/${request >> 2 & 3}`];
  if ((status & LANE.all) === LANE.all) return look('good', `lock ${sent}`, 'lock');

  const levels = pattern && asked !== sent ? `${sent} → ${asked}` : sent;
  if (!(status & LANE.clock)) return look('bad', `no clock ${levels}`, levels, sent);
  const [tone, step] = status & LANE.equalised ? ['write', 'EQ'] : ['warning', 'CR'];
  return look(tone, `${step} ${levels}`, `${step} ${sent}`, step);
}

/** @param {number[]} values Of a backlight event */
function backlightLook([lit, brightness, max]) {
  if (!lit) return IDLE;
  return max ? look('plain', `${brightness} of ${max}`, 'on') : look('plain', 'on');
}

/** @param {number[]} values Of a PSR event */
const psrLook = ([state, errors]) => (errors ? look('bad', 'error') : PSR_LOOKS[state] ?? IDLE);

/** @param {string} name @param {TraceEvent[]} events @param {(values: number[]) => Look} lookOf @returns {Track} */
function makeTrack(name, events, lookOf, startsGroup = false) {
  /** @type {Span[]} */
  const spans = [];
  for (const event of events) {
    const { tone, labels } = lookOf(event.values);
    const last = spans.at(-1);
    if (last?.tone !== tone || last.labels[0] !== labels[0]) spans.push({ tone, labels, event });
  }
  return { name, spans, startsGroup };
}

/** Rows of which the trace says nothing are left out. @param {TraceEvent[]} events */
export function makeTracks(events) {
  const [pins, power, rails, links] = [TYPE.pins, TYPE.power, TYPE.rails, TYPE.link]
    .map((type) => events.filter((event) => event.type === type));
  /** @type {(mask: number, tone: string, label: string) => (values: number[]) => Look} */
  const bit = (mask, tone, label) => ([bits]) => (bits & mask ? look(tone, label) : IDLE);
  const tracks = [
    makeTrack('HPD', pins, bit(1, 'write', 'high'), true),
    makeTrack('VIDEO_ON', pins, bit(2, 'good', 'high')),
    makeTrack('Power', power, ([state]) => POWER_LOOKS[state] ?? IDLE),
    ...['Logic', 'VLCD', 'Backlight'].map((name, i) => makeTrack(name, rails, bit(1 << i, 'plain', 'on'))),
    makeTrack('eDP light', events.filter((event) => event.type === TYPE.backlight), backlightLook),
    makeTrack('PSR', events.filter((event) => event.type === TYPE.psr), psrLook),
  ];

  // In the order of training: repeater 1 is next to the sink, and the highest next to the source.
  const hops = [...new Set(links.map((event) => event.values[0]))].sort((a, b) => b - a);
  for (const hop of hops) {
    const own = links.filter((event) => event.values[0] === hop);
    const sink = hops.length > 1 ? 'Sink' : 'Link';
    tracks.push(makeTrack(hop ? `Repeater ${hop}` : sink, own, linkLook, true));
    for (let lane = 0; lane < LANE_COUNT; lane++) {
      if (own.some((event) => event.values[2] > lane)) {
        tracks.push(makeTrack(`  Lane ${lane}`, own, (values) => laneLook(values, lane)));
      }
    }
  }
  return tracks.filter((track) => track.spans.length);
}
