// The adapter's frames, as docs/gpu.md gives them, and a host program that speaks them.
import assert from 'node:assert/strict';

export const MAGIC = 0x55535044;
export const VERSION = 1;
export const Frame = {
  HELLO: 0x01, COMMAND: 0x02, PEEK: 0x03, ANNOUNCE: 0x04, ALARM: 0x05,
  WELCOME: 0x81, RESULT: 0x82, EVENT: 0x83, TICK: 0x84,
};
export const Command = {
  PLUG: 0, UNPLUG: 1, RESET: 2, IRQ: 3, HPD: 4, POKE: 5, DROP_LINK: 6, FAULT: 7, CLEAR_FAULTS: 8,
  BLANK: 9, PRESET: 10, SETTINGS: 11, EDID: 12, PANEL_READY: 13, PSR_ERROR: 17, UNPLUG_PORT: 15, TEST_REQUEST: 16,
};
export const Result = { DONE: 0, INVALID: 1, NO_ROOM: 2, CORRUPT: 0xfe, UNKNOWN: 0xff };
export const EventType = { AUX: 0, PINS: 1, LINK: 2, POWER: 3, MILESTONE: 4, PANEL: 5, BACKLIGHT: 13, PSR: 14 };

const MARK = 0xd5;
const OVERHEAD = 5;
const PAYLOAD_MAX = 120;
const HPD_PULSES_MAX = 16;
const ANSWER_LIMIT_US = 20_000;

/** CRC-16/IBM-3740, a bit at a time. */
export function crc16(bytes) {
  let crc = 0xffff;

  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}

export function words(...values) {
  return Buffer.from(Uint32Array.from(values).buffer);
}

export function frame(type, payload = []) {
  const head = [MARK, type, payload.length, ...payload];
  const crc = crc16(head);

  return Buffer.from([...head, crc & 0xff, crc >> 8]);
}

export const commandFrame = (type, ...values) => frame(Frame.COMMAND, words(type, ...values));

export const bytesFrame = (type, at, data) =>
  frame(Frame.COMMAND, [...words(type, at, data.length), ...data]);

export function hpdFrame(timesUs, repeat = 1) {
  const unused = Array(HPD_PULSES_MAX - timesUs.length).fill(0);

  return commandFrame(Command.HPD, ...timesUs, ...unused, timesUs.length, repeat);
}

/** A rule for every request. */
export function faultFrame({ action, value = 0, every = 0, chancePpm = 1_000_000, seed = 0 }) {
  const [kinds, address, length] = [0x1f, [0, 0xfffff], [0, 256]];
  const [after, forUs, skip, count] = [0, 0, 0, 0];

  return commandFrame(Command.FAULT, kinds, ...address, ...length, after, forUs, skip, every,
    chancePpm, count, seed, action, value);
}

function decodeEvent(payload) {
  const event = {
    timeUs: Number(payload.readBigUInt64LE(0)),
    sequence: payload.readUInt32LE(8),
    type: payload[12],
  };
  const body = payload.subarray(14);

  if (event.type !== EventType.AUX) return { ...event, body };
  const replyAt = 6 + body[4];

  return {
    ...event,
    request: [...body.subarray(6, replyAt)],
    reply: [...body.subarray(replyAt, replyAt + body[5])],
  };
}

/** Sorts all that an enumerated UsbHost reads into lists. A corrupt frame throws. */
export class Session {
  answers = [];
  events = [];
  ticks = [];
  packetSizes = [];

  #board;
  #host;
  #unread = Buffer.alloc(0);

  constructor(board, host) {
    this.#board = board;
    this.#host = host;
    host.onPacket = (packet) => this.#receive(packet);
  }

  #receive(packet) {
    let bytes = Buffer.concat([this.#unread, packet]);

    this.packetSizes.push(packet.length);
    while (bytes.length >= OVERHEAD && bytes.length >= bytes[2] + OVERHEAD) {
      const crcAt = 3 + bytes[2];
      const payload = Buffer.alloc(PAYLOAD_MAX);

      assert.equal(bytes[0], MARK);
      assert.equal(bytes.readUInt16LE(crcAt), crc16(bytes.subarray(0, crcAt)));
      bytes.copy(payload, 0, 3, crcAt);
      this.#sort(bytes[1], payload);
      bytes = bytes.subarray(crcAt + 2);
    }
    this.#unread = bytes;
  }

  #sort(type, payload) {
    if (type === Frame.EVENT) this.events.push(decodeEvent(payload));
    else if (type !== Frame.TICK) this.answers.push({ type, payload });
    else this.ticks.push({ sequence: payload.readUInt32LE(8), dropped: payload.readUInt32LE(12) });
  }

  /** Runs the board until so many answers have come, and takes them. */
  takeAnswers(count) {
    assert.ok(this.#board.runUntil(() => this.answers.length >= count, count * ANSWER_LIMIT_US),
      `${this.answers.length} of ${count} answers came`);
    return this.answers.splice(0, count);
  }

  /** Sends frames back to back, and gives their answers. */
  ask(...frames) {
    this.#host.write(Buffer.concat(frames));
    return this.takeAnswers(frames.length);
  }

  /** As ask(), for frames that must succeed. */
  demand(...frames) {
    for (const { type, payload } of this.ask(...frames))
      assert.deepEqual([type, payload.readUInt32LE(0)], [Frame.RESULT, Result.DONE]);
  }

  hello(nonce = 1) {
    const [{ type, payload }] = this.ask(frame(Frame.HELLO, words(MAGIC, VERSION, nonce)));
    const word = (index) => payload.readUInt32LE(4 * index);

    assert.equal(type, Frame.WELCOME);
    return { magic: word(0), version: word(1), nonce: word(2), edidCapacity: word(3), timeUs: word(4) };
  }

  /** Asks for a TICK at once, and gives it. Every earlier event has then been read. */
  flush() {
    const count = this.ticks.length;

    this.demand(frame(Frame.ALARM));
    assert.ok(this.#board.runUntil(() => this.ticks.length > count, ANSWER_LIMIT_US), 'no TICK');
    return this.ticks.at(-1);
  }
}
