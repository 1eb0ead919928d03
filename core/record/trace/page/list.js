// The list of events. Only the rows in view exist.
import { bisect, formatTime } from './model.js';

const ROW_HEIGHT = 20;
// Browsers limit an element's height, so a longer list scrolls by more than a row for each 20 px.
const EXTENT_MAX = 8e6;

/** The only way that a trace's text enters the page. @type {(tag: string, classes: string, text?: string) => HTMLElement} */
export function element(tag, classes, text = '') {
  return Object.assign(document.createElement(tag), { className: classes, textContent: text });
}

export class EventList {
  /** @param {HTMLElement} box @param {(event: import('./model.js').TraceEvent) => void} onPick */
  constructor(box, onPick) {
    this.box = box;
    this.extent = /** @type {HTMLElement} */ (box.firstElementChild);
    this.rows = /** @type {HTMLElement} */ (this.extent.firstElementChild);
    this.onPick = onPick;
    /** @type {import('./model.js').TraceEvent[]} */
    this.events = [];
    this.selectedIndex = -1;
    box.addEventListener('scroll', () => this.draw());
    new ResizeObserver(() => this.draw()).observe(box);
  }

  get pageRows() { return Math.max(Math.floor(this.box.clientHeight / ROW_HEIGHT), 1); }

  get pixelsPerRow() {
    const hiddenRows = this.events.length - this.pageRows;
    return hiddenRows > 0 ? Math.max(this.box.scrollHeight - this.box.clientHeight, 1) / hiddenRows : ROW_HEIGHT;
  }

  get firstRow() { return Math.round(this.box.scrollTop / this.pixelsPerRow); }

  /** Of the selected event, or of the next one if the filters hide it. */
  get position() { return bisect(this.events, (event) => event.index >= this.selectedIndex); }

  /** @param {import('./model.js').TraceEvent[]} events */
  setShown(events) {
    this.events = events;
    this.extent.style.height = `${Math.min(events.length * ROW_HEIGHT, EXTENT_MAX)}px`;
    this.select(this.selectedIndex);
  }

  /** @param {number} index */
  select(index) {
    this.selectedIndex = index;
    this.rows.style.maxHeight = '0';
    const { position, firstRow, pageRows } = this;
    if (position < firstRow || position >= firstRow + pageRows) {
      this.box.scrollTop = (position - Math.floor(pageRows / 2)) * this.pixelsPerRow;
    }
    this.draw();
  }

  /** @param {number} rows */
  step(rows) {
    const { events, position } = this;
    const onNext = rows > 0 && events[position]?.index !== this.selectedIndex;
    const event = events[Math.min(Math.max(position + rows - Number(onNext), 0), events.length - 1)];
    if (event) this.onPick(event);
  }

  draw() {
    const { firstRow, pageRows } = this;
    this.rows.style.maxHeight = `${this.box.clientHeight}px`;
    this.rows.replaceChildren(...this.events.slice(firstRow, firstRow + pageRows + 1).map((event) => {
      const { tone, topic, summary, details } = event.wording;
      const row = element('div', `row ${tone}`);
      row.setAttribute('role', 'option');
      row.setAttribute('aria-selected', String(event.index === this.selectedIndex));
      const story = element('div', '');
      story.append(element('span', '', summary), element('i', 'faint', details.join(' · ').replace(/ +/g, ' ')));
      row.append(element('span', 'faint', formatTime(event.timeUs)), element('span', '', topic), story);
      row.addEventListener('click', () => this.onPick(event));
      return row;
    }));
  }
}
