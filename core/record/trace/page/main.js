// Joins the timeline, the list, the filters and the side panel.
import { EventList, element } from './list.js';
import { TYPE, burstAround, filterEvents, formatDuration, formatTime, isProblem } from './model.js';
import { mostInteresting, parseAddresses, readTrace } from './model.js';
import { Timeline } from './timeline.js';

const FINDINGS_SHOWN = 200;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
const field = (id) => /** @type {HTMLInputElement} */ (byId(id));
/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

const trace = readTrace(document.getElementById('data')?.textContent ?? '');
const findings = trace.events.filter((event) => event.type === TYPE.finding);
const list = new EventList(byId('list'), select);
const timeline = new Timeline(
  /** @type {HTMLCanvasElement} */ (byId('timeline')), byId('range'), trace.events, select);

/** @param {import('./model.js').TraceEvent} event */
function select(event) {
  const { tone, topic, summary, details } = event.wording;
  const before = trace.events[event.index - 1];
  const gapUs = before ? event.atUs - before.atUs : 0;
  const gap = gapUs ? `, ${formatDuration(gapUs)} after the previous event` : '';
  byId('details').replaceChildren(
    element('div', 'faint', `${formatTime(event.timeUs)} s${gap}`),
    element('div', tone, `${topic}  ${summary}`),
    ...details.map((detail) => element('div', 'detail', detail)));
  timeline.select(event);
  list.select(event.index);
}

function applyFilters() {
  const ranges = parseAddresses(field('address').value);
  const shown = ranges ? filterEvents(trace.events, field('text').value, field('kind').value, ranges) : [];
  const part = shown.length < trace.events.length ? `${shown.length.toLocaleString('en')} of ` : '';
  const complaint = ranges ? '' : 'Addresses are hex, such as 202 or 100-10f';
  field('address').setCustomValidity(complaint);
  byId('count').textContent = complaint || part + counted(trace.events.length, 'event');
  list.setShown(shown);
  timeline.setShown(shown);
}

function showHeader() {
  const { title, events, complete } = trace;
  document.title = `${title} - dpsink trace`;
  byId('title').textContent = title;
  byId('cut').hidden = complete;
  byId('totals').textContent = [
    counted(events.filter((event) => event.type === TYPE.aux).length, 'transaction'),
    counted(findings.length, 'finding'),
    formatDuration((events.at(-1)?.atUs ?? 0) - (events.at(0)?.atUs ?? 0)),
  ].join(' · ');
  const topics = new Set(events.map((event) => event.wording.topic));
  byId('kind').append(...[...topics].sort().map((topic) => new Option(topic)));
}

function showFindings() {
  const box = byId('findings');
  for (const event of findings.slice(0, FINDINGS_SHOWN)) {
    const { tone, summary, details } = event.wording;
    const card = element('button', `finding ${tone}`);
    card.append(element('span', '', summary), element('span', 'plain', `Mend: ${details.join(' ')}`),
      element('span', 'faint', `at ${formatTime(event.timeUs)} s`));
    card.addEventListener('click', () => select(event));
    box.append(card);
  }
  if (!findings.length) box.append(element('div', 'faint', 'This trace holds none.'));
  if (findings.length > FINDINGS_SHOWN) {
    box.append(element('div', 'faint', `${findings.length - FINDINGS_SHOWN} more: filter by the kind "check".`));
  }
}

function selectNextProblem() {
  const problems = list.events.filter(isProblem);
  const next = problems.find((event) => event.index > list.selectedIndex) ?? problems.at(0);
  if (next) select(next);
}

/** @param {boolean} [dark] Without it, the theme changes to the other */
function setTheme(dark) {
  document.documentElement.classList.toggle('dark', dark);
  timeline.redraw();
}

/** @type {Record<string, () => void>} */
const KEYS = {
  '+': () => timeline.zoom(2),
  '=': () => timeline.zoom(2),
  '-': () => timeline.zoom(0.5),
  0: () => timeline.fit(),
  ArrowLeft: () => timeline.pan(-0.2),
  ArrowRight: () => timeline.pan(0.2),
  ArrowUp: () => list.step(-1),
  ArrowDown: () => list.step(1),
  PageUp: () => list.step(-list.pageRows),
  PageDown: () => list.step(list.pageRows),
  Home: () => list.step(-Infinity),
  End: () => list.step(Infinity),
  n: selectNextProblem,
  '/': () => field('text').select(),
};

function listen() {
  const prefersDark = matchMedia('(prefers-color-scheme: dark)');
  setTheme(prefersDark.matches);
  prefersDark.addEventListener('change', () => setTheme(prefersDark.matches));
  byId('theme').addEventListener('click', () => setTheme());
  byId('zoom-in').addEventListener('click', KEYS['+']);
  byId('zoom-out').addEventListener('click', KEYS['-']);
  byId('fit').addEventListener('click', KEYS[0]);
  byId('filters').addEventListener('input', applyFilters);
  document.addEventListener('keydown', (press) => {
    if (byId('filters').contains(document.activeElement)) {
      if (press.key === 'Enter') byId('list').focus();
    } else if (KEYS[press.key] && !press.ctrlKey && !press.metaKey && !press.altKey) {
      press.preventDefault();
      KEYS[press.key]();
    }
  });
}

showHeader();
showFindings();
listen();
applyFilters();

const opening = mostInteresting(trace.events);
if (opening) {
  const [firstUs, lastUs] = burstAround(trace.events, opening);
  const marginUs = Math.max((lastUs - firstUs) / 12, 500);
  timeline.show(firstUs - marginUs, lastUs - firstUs + 2 * marginUs);
  select(opening);
}
