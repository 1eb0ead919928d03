// The sink in the firmware, controlled over USB and watched at its pins. All times are emulated.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import {
  Command, EventType, Frame, MAGIC, Result, VERSION, bytesFrame, commandFrame, crc16, faultFrame,
  frame, hpdFrame, words,
} from './frames.mjs';
import { seeded } from './random.mjs';
import { Descriptor } from './usb_host.mjs';
import { connect } from './usb_rig.mjs';

const EDID_SIZE = 32768;
const FAULTS_MAX = 16;
const FAULT_NACK = 0;
const FAULT_FLIP = 9;
const WIDTH_LIMIT_US = 5;
const TURNAROUND_LIMIT_US = 50;

const nativeRead = (address, size) => [0x90 | (address >> 16), (address >> 8) & 0xff, address & 0xff, size - 1];
const nativeWrite = (address, data) =>
  [0x80 | (address >> 16), (address >> 8) & 0xff, address & 0xff, data.length - 1, ...data];
const i2cWrite = (address, byte) => [0x40, 0, address, 0, byte];
const i2cRead = (address, size) => [0x50, 0, address, size - 1];
const i2cStop = (address) => [0x10, 0, address];

/** A source's bring-up, with the longest requests and replies and those that change most. */
const BRING_UP = [
  nativeRead(0x000, 16), i2cWrite(0x50, 0), i2cRead(0x50, 16), i2cStop(0x50),
  nativeWrite(0x600, [1]), nativeWrite(0x300, Array(16).fill(0x5a)),
  nativeWrite(0x100, [0x0a, 0x84, 0x21, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0]), nativeRead(0x200, 16),
  nativeWrite(0x102, [0x22, 1, 1, 1, 1]), nativeRead(0x202, 6), nativeWrite(0x102, [0]),
  nativeWrite(0x1000, Array(16).fill(1)), nativeRead(0xf0000, 16), nativeWrite(0xf0010, [0, 0, 0, 0, 0]),
  nativeWrite(0x2003, [0xff, 0xff, 0xff]), nativeRead(0x2002, 16), nativeWrite(0x600, [2]), nativeWrite(0x600, [1]),
];

const range = (count) => Array.from({ length: count }, (_, index) => index);
const edidFrame = (edid, at) => bytesFrame(Command.EDID, at, edid.subarray(at, at + 64));

/** Keeps bulk OUT full of the longest commands, and of requests for the longest answers. */
function keepBusy({ host }) {
  const burst = Buffer.concat([
    bytesFrame(Command.EDID, EDID_SIZE - 64, Array(64).fill(0xa5)),
    bytesFrame(Command.POKE, 0x400, Array(64).fill(0xa5)),
    frame(Frame.PEEK, words(0x400, 64)),
  ]);
  let isBusy = true;
  const refill = () => isBusy && host.write(burst, refill);

  refill();
  return () => (isBusy = false);
}

/** Sends a frame, and gives the greatest error in the times between HPD's next edges. */
function widthErrorUs({ board, host }, request, widthsUs) {
  const first = board.edges.HPD.length;

  host.write(request);
  assert.ok(board.runUntil(() => board.edges.HPD.length > first + widthsUs.length, 50_000));
  const edges = board.edges.HPD.slice(first);

  assert.equal(edges[0].high, false);
  board.runUs(2100); // IRQ pulses keep 2 ms apart
  return Math.max(...widthsUs.map((us, i) => Math.abs(edges[i + 1].timeUs - edges[i].timeUs - us)));
}

test("the tests' CRC gives the catalogue's check value", () => {
  assert.equal(crc16(Buffer.from('123456789')), 0x29b1);
});

test('the handshake gives the version, the capacity and the time', () => {
  const { board, session } = connect();
  const first = session.hello(0xc0ffee01);
  const startUs = board.nowUs;

  assert.deepEqual(first,
    { magic: MAGIC, version: VERSION, nonce: 0xc0ffee01, edidCapacity: EDID_SIZE, timeUs: first.timeUs });
  board.runUs(5000);
  const passedUs = session.hello().timeUs - first.timeUs;

  assert.ok(Math.abs(passedUs - (board.nowUs - startUs)) < 100, `${passedUs} us passed`);
});

test('a corrupt or unknown frame is refused, and the next one is served', () => {
  const { session } = connect();
  const corrupt = commandFrame(Command.UNPLUG);

  corrupt[4] ^= 1;
  const answers = session.ask(corrupt, frame(0x7f), commandFrame(Command.PLUG));

  assert.deepEqual(answers.map(({ payload }) => payload[0]), [Result.CORRUPT, Result.UNKNOWN, Result.DONE]);
});

for (const load of ['quiet', 'USB busy', 'AUX busy']) {
  test(`HPD and IRQ pulses are within 5 us of their widths: ${load}`, (t) => {
    const rig = connect();
    const { board, wire } = rig;
    const train = [2500, 300, 100, 1000, 2001];

    if (load === 'USB busy') keepBusy(rig);
    const waiter = load !== 'AUX busy' ? board : {
      edges: board.edges,
      runUs: (us) => board.runUs(us),
      runUntil(predicate, limitUs) {
        const endUs = board.nowUs + limitUs;

        for (let i = 0; !predicate() && board.nowUs < endUs; i++) wire.transact(BRING_UP[i % BRING_UP.length]);
        return predicate();
      },
    };
    const errorsUs = [
      ...[250, 500, 613, 750, 871, 1000].map((us) => [commandFrame(Command.IRQ, us), [us]]),
      [hpdFrame(train), train],
    ].map(([request, widthsUs]) => widthErrorUs({ ...rig, board: waiter }, request, widthsUs));
    const worstUs = Math.max(...errorsUs);

    t.diagnostic(`worst HPD width error, ${load}: ${worstUs.toFixed(1)} us`);
    assert.ok(worstUs <= WIDTH_LIMIT_US, `errors of ${errorsUs.map((us) => us.toFixed(1))} us`);
  });
}

test('the edges of an unplug and a plug are as far apart as their events say', () => {
  const { board, session } = connect();

  session.demand(commandFrame(Command.UNPLUG), commandFrame(Command.PLUG));
  board.runUs(1000);
  const [, fall, rise] = board.edges.HPD;
  const [low, high] = session.events.filter((event) => event.type === EventType.PINS);
  const errorUs = Math.abs(rise.timeUs - fall.timeUs - (high.timeUs - low.timeUs));

  assert.ok(errorUs <= WIDTH_LIMIT_US, `an error of ${errorUs} us`);
});

test("a branch's display leaves, and a test is asked for and answered", () => {
  const { board, session, wire } = connect();
  const transact = (request) => wire.transact(request).bytes;

  session.demand(bytesFrame(Command.POKE, 0x005, [0x01]), commandFrame(Command.UNPLUG_PORT, 0));
  session.demand(commandFrame(Command.TEST_REQUEST, 1, 0x0a01)); // Training at HBR
  board.runUs(5000);
  assert.equal(board.edges.HPD.filter((edge) => !edge.high).length, 2);
  assert.deepEqual(transact(nativeRead(0x200, 2)), [0, 0x00, 0x02]);
  assert.deepEqual(transact(i2cRead(0x50, 1)), [0x40]);
  assert.deepEqual(transact(nativeRead(0x218, 2)), [0, 0x01, 0x0a]);
  transact(nativeWrite(0x260, [0x01]));
  assert.deepEqual(transact(nativeRead(0x218, 2)), [0, 0x00, 0x0a]);
});

test("an eDP panel's backlight and self refresh work, within the turnaround", () => {
  const { wire, session } = connect();
  const count = (type) => session.events.filter((event) => event.type === type).length;

  session.demand(bytesFrame(Command.PRESET, 0x700, [0x03, 0x85, 0x27]), bytesFrame(Command.PRESET, 0x70, [1]),
    commandFrame(Command.PANEL_READY, 0));
  for (const request of [...BRING_UP.slice(4, 8), nativeWrite(0x103, [1, 1, 1, 1]),
    nativeWrite(0x102, [0x22, 9, 9, 9, 9]), nativeRead(0x202, 3), nativeWrite(0x102, [0]),
    nativeWrite(0x728, [33]), nativeWrite(0x720, [1, 0x0a, 8, 0, 12]), nativeWrite(0x170, [1]), nativeWrite(0x600, [2])]) {
    wire.transact(request);
  }
  session.demand(commandFrame(Command.PSR_ERROR, 1, 0));
  assert.deepEqual(wire.transact(nativeRead(0x2006, 3)).bytes, [0, 0x02, 0, 0x02]);
  session.flush();
  assert.deepEqual([count(EventType.BACKLIGHT), count(EventType.PSR)], [2, 4]);
  assert.ok(wire.worstTurnaroundUs < TURNAROUND_LIMIT_US, `${wire.worstTurnaroundUs} us`);
});

test('a 32 KiB EDID is uploaded, and read back over AUX', (t) => {
  const { board, wire, session } = connect();
  const random = seeded(5);
  const edid = Buffer.from(range(EDID_SIZE).map(() => random() * 256));
  const startUs = board.nowUs;

  session.demand(...range(EDID_SIZE / 64).map((index) => edidFrame(edid, 64 * index)),
    commandFrame(Command.PANEL_READY, EDID_SIZE));
  t.diagnostic(`32 KiB EDID upload: ${((board.nowUs - startUs) / 1000).toFixed(0)} ms`);

  for (const at of [0, 0x7c, ...range(16).map((index) => index * 2048 + 0x1b7), EDID_SIZE - 16]) {
    wire.transact(i2cWrite(0x30, at >> 8));
    wire.transact(i2cWrite(0x50, at & 0xff));
    assert.deepEqual(wire.transact(i2cRead(0x50, 16)).bytes, [0, ...edid.subarray(at, at + 16)]);
    wire.transact(i2cStop(0x50));
  }
  assert.equal(session.ask(bytesFrame(Command.EDID, EDID_SIZE, [1]))[0].payload[0], Result.NO_ROOM);
});

test('no event is lost at back-to-back AUX traffic', (t) => {
  const { board, wire, session } = connect();
  const startUs = board.nowUs;
  // The shortest requests leave USB the least time. Their events fill the queue twice over.
  const requests = [...BRING_UP, ...range(2400).map((index) => nativeRead(index % 256, 1))];
  const sent = requests.map((request) => ({ request, reply: wire.transact(request).bytes }));
  const rate = (1e6 * sent.length) / (board.nowUs - startUs);
  const backlog = sent.length - session.events.filter((event) => event.type === EventType.AUX).length;
  const tick = session.flush();
  const logged = session.events.filter((event) => event.type === EventType.AUX);

  assert.deepEqual(logged.map(({ request, reply }) => ({ request, reply })), sent);
  assert.deepEqual(session.events.map((event) => event.sequence), range(tick.sequence));
  assert.equal(tick.dropped, 0);
  assert.ok(backlog < 10, `USB fell ${backlog} events behind`);
  t.diagnostic(`events lost: ${tick.dropped} of ${tick.sequence}, at ${rate.toFixed(0)} transactions a second`);
});

test('while the host does not read, AUX is answered and the drops are counted', (t) => {
  const { board, wire, host, session } = connect();
  const count = 900;

  host.isReading = false;
  for (let i = 0; i < count; i++) assert.deepEqual(wire.transact(nativeWrite(0x300, Array(16).fill(1))).bytes, [0]);
  host.isReading = true;
  assert.ok(board.runUntil(() => session.ticks.length, 100_000), 'the loss is not reported unasked');
  const kept = session.events.length;

  assert.ok(kept < count);
  assert.deepEqual(session.ticks, [{ sequence: count, dropped: count - kept }]);
  wire.transact(nativeRead(0, 1));
  session.flush();
  assert.deepEqual(session.events.map((event) => event.sequence), [...range(kept), count]);
  t.diagnostic(`with no reader: ${kept} events kept, ${count - kept} counted as dropped`);
});

test('a reply starts within 50 us, with the fault table full and USB busy', (t) => {
  const rig = connect();
  const { board, wire, host, session } = rig;
  const random = seeded(7);
  // Every rule matches, and only the last one acts. The others divide, and may throw their dice.
  const rare = range(FAULTS_MAX - 1).map((seed) =>
    faultFrame({ action: FAULT_NACK, every: 3, chancePpm: 1, seed }));

  session.demand(...rare, faultFrame({ action: FAULT_FLIP, value: 0xff }));
  assert.equal(session.ask(rare[0])[0].payload[0], Result.NO_ROOM);
  keepBusy(rig);
  const worstUs = BRING_UP.map(() => 0);

  for (let round = 0; round < 24; round++) {
    BRING_UP.forEach((request, index) => {
      board.runUs(random() * 200);
      const { bytes, turnaroundUs } = wire.transact(request, { precharge: 10 });

      assert.equal(bytes?.[0], 0, `request ${index} must get ACK`);
      worstUs[index] = Math.max(worstUs[index], turnaroundUs);
    });
    assert.equal(host.descriptor(Descriptor.DEVICE).length, 18);
  }
  assert.deepEqual(wire.transact(nativeRead(0x300, 1)).bytes, [0, 0x5a ^ 0xff]);
  assert.ok(session.answers.length > 200, `USB carried only ${session.answers.length} answers`);
  t.diagnostic(`worst turnaround, 16 fault rules and USB busy: ${wire.worstTurnaroundUs.toFixed(1)} us`);
  assert.ok(wire.worstTurnaroundUs < TURNAROUND_LIMIT_US, `by request: ${worstUs.map((us) => us.toFixed(1))} us`);
});
