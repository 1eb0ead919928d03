// Usage: node chain.mjs AUX_SOCKET BRIDGE_SOCKET
//
// The emulated board with a socket on each side. A source speaks docs/connect.md at the first, and
// its requests become pulses on the board's pins. `usb_mock --bridge` joins the second to the bulk
// endpoints. This prints "ready", and at the end of its input what it saw on the wire, as JSON.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';

import { AuxWire } from './aux_wire.mjs';
import { Board } from './board.mjs';
import { UsbHost } from './usb_host.mjs';

const Frame = { HELLO: 1, AUX: 2, WAIT: 3, SINK_HELLO: 0x81, REPLY: 0x82, DONE: 0x83, PINS: 0x90 };
const NATIVE_WRITE = 8;
const UNTIL_EDGE = 1;
const VIRTUAL_CLOCK = 1;
// No source turns the line round sooner than this.
const REQUEST_GAP_US = 10;
// The pins lag the sink by PINS_LATENCY_US, but the protocol wants an edge told before the answer.
const PINS_SETTLE_US = 550;
const USB_QUIET_US = 300;
const IDLE_PERIOD_MS = 10;

const board = new Board();
const wire = new AuxWire(board);
const usb = new UsbHost(board);
let transactionCount = 0;
let lastPacketUs = 0;

function u64(value) {
  const bytes = Buffer.alloc(8);

  bytes.writeBigUInt64LE(BigInt(Math.floor(value)));
  return bytes;
}

const pins = () => (board.hpd ? 1 : 0) | (board.videoOn ? 2 : 0);

/** The board sees no main link, so it accepts no reports, and only AUX and WAIT do anything. */
class Source {
  #socket;
  #input = Buffer.alloc(0);
  #toldPins = null;

  constructor(socket) {
    this.#socket = socket;
    socket.on('data', (bytes) => this.#receive(bytes));
  }

  #receive(bytes) {
    this.#input = Buffer.concat([this.#input, bytes]);
    while (this.#input.length >= 2 && this.#input.length >= 2 + this.#input[1]) {
      const end = 2 + this.#input[1];
      const answer = this.#serve(this.#input[0], this.#input.subarray(2, end));

      this.#input = this.#input.subarray(end);
      if (pins() !== this.#toldPins) this.#send(Frame.PINS, [...u64(board.nowUs), pins()]);
      this.#toldPins = pins();
      this.#send(...answer);
    }
  }

  #send(type, payload) {
    this.#socket.write(Buffer.from([type, payload.length, ...payload]));
  }

  #serve(type, payload) {
    if (type === Frame.HELLO) return [Frame.SINK_HELLO, [...Buffer.from('DPSK'), 1, 0, VIRTUAL_CLOCK]];
    if (type === Frame.AUX) return [Frame.REPLY, transact(payload)];
    if (type === Frame.WAIT)
      board.runUntil(() => payload[4] & UNTIL_EDGE && pins() !== this.#toldPins, payload.readUInt32LE());
    return [Frame.DONE, u64(board.nowUs)];
  }
}

function transact(request) {
  const { bytes, turnaroundUs } = wire.transact([...request], { jitter: 0.04 });
  const wholeUs = Math.round(turnaroundUs ?? 400);

  transactionCount++;
  board.runUs(request[0] >> 4 === NATIVE_WRITE ? PINS_SETTLE_US : REQUEST_GAP_US);
  return [wholeUs & 0xff, wholeUs >> 8, ...(bytes ?? [])];
}

function runUntilUsbIsQuiet() {
  do board.runUs(USB_QUIET_US);
  while (usb.packetsToWrite > 0 || board.nowUs - lastPacketUs < USB_QUIET_US);
}

function bridge(socket) {
  usb.onPacket = (packet) => {
    lastPacketUs = board.nowUs;
    socket.write(packet);
  };
  socket.on('data', (bytes) => {
    usb.write(bytes);
    runUntilUsbIsQuiet();
  });
  // The mock may close with events unread.
  socket.on('error', (error) => assert.match(error.code, /ECONNRESET|EPIPE/));
}

board.boot();
usb.enumerate();
await once(createServer((socket) => new Source(socket)).listen(process.argv[2]), 'listening');
await once(createServer(bridge).listen(process.argv[3]), 'listening');
setInterval(runUntilUsbIsQuiet, IDLE_PERIOD_MS);
console.log('ready');

await once(process.stdin.resume(), 'end');
const { videoOn, watchdogFiredUs } = board;
const { worstTurnaroundUs } = wire;

process.stdout.write(JSON.stringify({ transactionCount, videoOn, watchdogFiredUs, worstTurnaroundUs }),
  () => process.exit());
