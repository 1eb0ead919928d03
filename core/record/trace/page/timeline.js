// The canvas: an overview of the whole trace, a time axis, rows of marks, and the tracks.
import { TONES, TYPE, bisect, formatDuration, formatTime } from './model.js';
import { makeTracks } from './tracks.js';

const GUTTER = 96;
const OVERVIEW = 16;
const AXIS = OVERVIEW + 22;
const PITCH = 20;
const SPAN_MIN_US = 50;
const CLICK_SLACK = 4;

export class Timeline {
  /**
   * @param {HTMLCanvasElement} canvas @param {HTMLElement} caption
   * @param {import('./model.js').TraceEvent[]} events
   * @param {(event: import('./model.js').TraceEvent) => void} onPick
   */
  constructor(canvas, caption, events, onPick) {
    this.canvas = canvas;
    this.caption = caption;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    this.events = events;
    this.tracks = makeTracks(events);
    /** @type {{name: string, events: typeof events}[]} */
    this.marks = [];
    /** @type {typeof events[0] | undefined} */
    this.selected = undefined;
    /** @type {Record<string, string>} */
    this.colours = {};
    this.frame = 0;

    const [firstUs, lastUs] = [events.at(0)?.atUs ?? 0, events.at(-1)?.atUs ?? 0];
    const marginUs = Math.max((lastUs - firstUs) / 20, 500);
    this.startUs = this.leastUs = firstUs - marginUs;
    this.spanUs = this.wholeUs = lastUs - firstUs + 2 * marginUs;
    this.setShown(events);
    canvas.style.height = `${this.height}px`;
    this.listen(onPick);
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  get width() { return Math.max(this.canvas.clientWidth - GUTTER, 1); }

  get height() { return AXIS + PITCH * (this.marks.length + this.tracks.length) + 2; }

  /** @param {number} x */
  timeAt(x) { return this.startUs + (x - GUTTER) / this.width * this.spanUs; }

  /** @param {import('./model.js').TraceEvent[]} shown The events that pass the filters */
  setShown(shown) {
    this.marks = [
      { name: 'Findings', events: this.events.filter((event) => event.type === TYPE.finding) },
      { name: 'AUX', events: shown.filter((event) => event.type === TYPE.aux) },
      { name: 'Events', events: shown.filter(({ type }) => type !== TYPE.aux && type !== TYPE.finding) },
    ];
    this.redraw();
  }

  /** @param {number} startUs @param {number} spanUs */
  show(startUs, spanUs) {
    this.spanUs = Math.min(Math.max(spanUs, SPAN_MIN_US), this.wholeUs);
    this.startUs = Math.min(Math.max(startUs, this.leastUs), this.leastUs + this.wholeUs - this.spanUs);
    this.redraw();
  }

  fit() { this.show(this.leastUs, this.wholeUs); }

  /** @param {number} widths */
  pan(widths) { this.show(this.startUs + widths * this.spanUs, this.spanUs); }

  /** @param {number} us */
  sees(us) { return us >= this.startUs && us <= this.startUs + this.spanUs; }

  /** @param {number} factor @param {number} aroundUs Stays in place, if it is in view */
  zoom(factor, aroundUs = this.selected?.atUs ?? NaN) {
    const fixedUs = this.sees(aroundUs) ? aroundUs : this.startUs + this.spanUs / 2;
    const spanUs = Math.max(this.spanUs / factor, SPAN_MIN_US);
    this.show(fixedUs - (fixedUs - this.startUs) * spanUs / this.spanUs, spanUs);
  }

  /** @param {import('./model.js').TraceEvent} event */
  select(event) {
    this.selected = event;
    this.show(this.sees(event.atUs) ? this.startUs : event.atUs - this.spanUs / 2, this.spanUs);
  }

  /** The nearest mark, or the event that began the state under the pointer. @param {MouseEvent} pointer */
  eventAt({ offsetX, offsetY }) {
    const row = Math.floor((offsetY - AXIS) / PITCH);
    const us = this.timeAt(offsetX);
    if (offsetX < GUTTER) return undefined;
    const spans = this.tracks[row - this.marks.length]?.spans;
    if (spans) return spans[bisect(spans, (span) => span.event.atUs > us) - 1]?.event;

    const events = this.marks[row]?.events ?? this.events;
    const next = bisect(events, (event) => event.atUs > us);
    return events.slice(Math.max(next - 1, 0), next + 1).filter((event) => this.sees(event.atUs))
      .sort((a, b) => Math.abs(a.atUs - us) - Math.abs(b.atUs - us)).at(0);
  }

  /** @param {(event: import('./model.js').TraceEvent) => void} onPick */
  listen(onPick) {
    const { canvas } = this;
    let press = { x: 0, startUs: 0, overview: false, dragged: false };
    /** @param {number} x */
    const centreOn = (x) => this.show(
      this.leastUs + (x - GUTTER) / this.width * this.wholeUs - this.spanUs / 2, this.spanUs);

    canvas.addEventListener('wheel', (wheel) => {
      if (wheel.offsetX < GUTTER) return; // Over the names, it scrolls a tall chart.
      wheel.preventDefault();
      const unit = wheel.deltaMode ? 30 : 1;
      if (wheel.shiftKey || Math.abs(wheel.deltaX) > Math.abs(wheel.deltaY)) {
        this.pan((wheel.deltaX || wheel.deltaY) * unit / this.width);
      } else {
        this.zoom(2 ** (-wheel.deltaY * unit / 240), this.timeAt(wheel.offsetX));
      }
    }, { passive: false });
    canvas.addEventListener('pointerdown', ({ pointerId, offsetX, offsetY }) => {
      canvas.setPointerCapture(pointerId);
      press = { x: offsetX, startUs: this.startUs, overview: offsetY < OVERVIEW, dragged: false };
      if (press.overview) centreOn(offsetX);
    });
    canvas.addEventListener('pointermove', (pointer) => {
      const moved = pointer.offsetX - press.x;
      if (!pointer.buttons) {
        const event = this.eventAt(pointer);
        canvas.title = event ? `${formatTime(event.timeUs)}  ${event.wording.summary}` : '';
      } else if (press.overview) {
        centreOn(pointer.offsetX);
      } else if (press.dragged || Math.abs(moved) > CLICK_SLACK) {
        press.dragged = true;
        this.show(press.startUs - moved / this.width * this.spanUs, this.spanUs);
      }
    });
    canvas.addEventListener('click', (pointer) => {
      const event = this.eventAt(pointer);
      if (event && !press.dragged && !press.overview) onPick(event);
    });
  }

  redraw() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw();
    });
  }

  draw() {
    const { canvas, pen, width, height, startUs, spanUs } = this;
    const style = getComputedStyle(canvas);
    for (const name of [...TONES, 'faint', 'rule', 'panel']) this.colours[name] = style.getPropertyValue(`--${name}`);
    canvas.width = (GUTTER + width) * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = '11px system-ui, sans-serif';
    pen.textBaseline = 'middle';
    this.drawNames();

    pen.translate(GUTTER, 0);
    pen.rect(0, 0, width, height);
    pen.clip();
    this.drawMarks(this.events, 4, OVERVIEW - 8, this.leastUs, this.wholeUs);
    this.box('write', (startUs - this.leastUs) / this.wholeUs * width - 2, 0,
      spanUs / this.wholeUs * width + 4, OVERVIEW, 0.3);
    this.drawAxis();
    this.marks.forEach(({ events }, row) => this.drawMarks(events, AXIS + row * PITCH + 4, PITCH - 8, startUs, spanUs));
    this.tracks.forEach(({ spans }, row) => this.drawSpans(spans, AXIS + (this.marks.length + row) * PITCH));
    if (this.selected) {
      const x = Math.floor((this.selected.atUs - startUs) / spanUs * width);
      this.box('plain', x, AXIS - 4, 1, height, 0.7);
      this.box('plain', x - 3, AXIS - 4, 7, 4);
    }
    this.caption.textContent = `${formatDuration(spanUs)} from ${formatTime(Math.max(startUs, 0))} s`;
  }

  /** @type {(colour: string, x: number, y: number, width: number, height: number, alpha?: number) => void} */
  box(colour, x, y, width, height, alpha = 1) {
    this.pen.globalAlpha = alpha;
    this.pen.fillStyle = this.colours[colour];
    this.pen.fillRect(x, y, width, height);
    this.pen.globalAlpha = 1;
  }

  /** @type {(colour: string, text: string, x: number, y: number) => void} */
  label(colour, text, x, y) {
    this.pen.fillStyle = this.colours[colour];
    this.pen.fillText(text, x, y);
  }

  drawNames() {
    this.box('panel', 0, 0, GUTTER + this.width, OVERVIEW);
    this.box('panel', 0, 0, GUTTER, this.height);
    this.label('faint', 'Overview', 12, OVERVIEW / 2 + 1);
    [...this.marks, ...this.tracks].forEach((row, i) => {
      const y = AXIS + i * PITCH;
      if (i === 0 || ('startsGroup' in row && row.startsGroup)) this.box('rule', 0, y, GUTTER + this.width, 1);
      this.label('plain', row.name, 12, y + PITCH / 2 + 1);
    });
    this.box('rule', 0, this.height - 1, GUTTER + this.width, 1);
  }

  drawAxis() {
    const { width, height, startUs, spanUs } = this;
    const roughUs = Math.max(spanUs / width * 100, 1);
    const decade = 10 ** Math.floor(Math.log10(roughUs));
    const stepUs = decade * ([1, 2, 5].find((step) => step * decade >= roughUs) ?? 10);
    const places = Math.max(6 - Math.floor(Math.log10(stepUs)), 0);
    const first = Math.ceil(Math.max(startUs, 0) / stepUs);

    for (let tick = 0; tick <= spanUs / stepUs; tick++) {
      const us = (first + tick) * stepUs;
      const x = Math.floor((us - startUs) / spanUs * width);
      this.box('rule', x, OVERVIEW + 4, 1, height, 0.7);
      this.label('faint', `${(us / 1e6).toFixed(places)} s`, x + 4, OVERVIEW + 11);
    }
  }

  /**
   * Each column of pixels shows its most urgent event, so that no problem hides in a crowd.
   * @param {import('./model.js').TraceEvent[]} events @param {number} y @param {number} height
   * @param {number} startUs @param {number} spanUs
   */
  drawMarks(events, y, height, startUs, spanUs) {
    const columns = new Int8Array(this.width).fill(-1);
    for (let i = bisect(events, (event) => event.atUs >= startUs); i < events.length; i++) {
      const x = Math.floor((events[i].atUs - startUs) / spanUs * columns.length);
      if (x >= columns.length) break;
      columns[x] = Math.max(columns[x], TONES.indexOf(events[i].wording.tone));
    }
    TONES.forEach((tone, rank) => {
      const reach = tone === 'warning' || tone === 'bad' ? 2 : 1;
      columns.forEach((worst, x) => {
        if (worst === rank) this.box(rank ? tone : 'faint', x - reach, y, 2 * reach + 1, height);
      });
    });
  }

  /** @param {import('./tracks.js').Span[]} spans @param {number} y */
  drawSpans(spans, y) {
    const { width, startUs, spanUs } = this;
    /** @param {number} i */
    const edge = (i) => (i < spans.length
      ? Math.round(Math.min(Math.max((spans[i].event.atUs - startUs) / spanUs * width, -1), width)) : width);
    let pulseX = NaN;

    for (let i = Math.max(bisect(spans, (span) => span.event.atUs > startUs) - 1, 0); edge(i) < width; i++) {
      const { tone, labels } = spans[i];
      const x = edge(i);
      const room = edge(i + 1) - x;
      if (!room) {
        // A pulse narrower than a pixel must still show.
        if (tone && x !== pulseX) this.box(tone, x - 2, y + 2, 2, PITCH - 4);
        if (tone) pulseX = x;
        continue;
      }
      if (tone) this.box(tone, x, y + 3, room, PITCH - 5, tone === 'plain' ? 0.1 : 0.2);
      this.box(tone || 'faint', x, y + 3, 1, PITCH - 5);
      this.box(tone || 'faint', x, tone ? y + 2 : y + PITCH - 3, room, 1);
      const text = room > 16 && labels.find((label) => this.pen.measureText(label).width + 6 < room);
      if (text) this.label(tone ? 'plain' : 'faint', text, x + 5, y + PITCH / 2 + 1);
    }
  }
}
