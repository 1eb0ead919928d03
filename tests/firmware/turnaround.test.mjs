// The worst case: a short request that starts just as the firmware takes up a piece of other work.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { bytesFrame, Command, commandFrame, faultFrame, Frame, frame, words } from './frames.mjs';
import { nativeRead, nativeWrite } from './requests.mjs';
import { connect } from './usb_rig.mjs';

const GOAL_US = 50;
const STANDARD_US = 300;
const FAULTS_MAX = 16;
const ROUNDS = 12;
const bytes = (count) => Array(count).fill(1);

const { board, wire, host, session } = connect();

// Each of these matches and draws its chance, which is the most work that a rule can make.
session.demand(...Array(FAULTS_MAX).fill(faultFrame({ action: 0, chancePpm: 0 })));

function worstTurnaroundUs(request, work) {
  wire.worstTurnaroundUs = 0;
  for (let round = 0; round < ROUNDS; round++) {
    let isSent = !work;

    if (work) host.write(work, () => { isSent = true; });
    board.runUntil(() => isSent, 10_000);
    board.runUs(3 * round);
    assert.ok(wire.transact(request, { precharge: 10 }).bytes, 'no reply');
    if (work) session.takeAnswers(1);
  }
  return wire.worstTurnaroundUs;
}

for (const [name, request, work, limitUs = GOAL_US] of [
  ['a long read of the ESI block', nativeRead(0x2002, 16)],
  ['a long write to the link', nativeWrite(0x100, bytes(16))],
  ['a long write to a repeater', nativeWrite(0xf0010, bytes(16))],
  ['a read during a peek', nativeRead(0, 16), frame(Frame.PEEK, words(0x2000, 64))],
  ['a read during a poke', nativeRead(0, 16), bytesFrame(Command.POKE, 0x2000, bytes(64))],
  ['a read during a preset', nativeRead(0, 16), bytesFrame(Command.PRESET, 0x2000, bytes(64))],
  ['a read during an announcement', nativeRead(0, 16), frame(Frame.ANNOUNCE)],
  ['a read during an IRQ', nativeRead(0, 16), commandFrame(Command.IRQ, 750)],
  ['a read during a reset', nativeRead(0, 16), commandFrame(Command.RESET)],
  ['a read as an upload starts', nativeRead(0, 16), commandFrame(Command.BLANK), STANDARD_US],
]) {
  test(`${name} is answered within ${limitUs} us`, (t) => {
    const worstUs = worstTurnaroundUs(request, work);

    t.diagnostic(`worst turnaround ${worstUs.toFixed(1)} us`);
    assert.ok(worstUs < limitUs, `${worstUs} us`);
  });
}

test(`eight repeaters train hop by hop, and each reply comes within ${STANDARD_US} us`, (t) => {
  const { wire: chain, session: control } = connect();
  const ask = (request) => chain.transact(request, { precharge: 10 }).bytes;
  const train = (pattern, status) => {
    for (const code of [0x21, 0x22, 0]) assert.deepEqual(ask(nativeWrite(pattern, [code, 9, 9, 9, 9])), [0]);
    return ask(nativeRead(status, 3));
  };

  control.demand(bytesFrame(Command.POKE, 0xf0000, [0x14, 0x1e, 0x01, 0x55, 4]));
  ask(nativeWrite(0xf0003, [0xaa]));
  ask(nativeWrite(0x100, [0x0a, 4]));
  assert.deepEqual(train(0xf0010, 0xf0030).slice(1, 3), [0, 0]);
  for (let block = 0xf0240; block >= 0xf0010; block -= 0x50)
    assert.deepEqual(train(block, block + 0x20), [0, 0x77, 0x77, 0x81]);
  assert.deepEqual(train(0x102, 0x202), [0, 0x77, 0x77, 0x81]);
  t.diagnostic(`worst turnaround ${chain.worstTurnaroundUs.toFixed(1)} us`);
  assert.ok(chain.worstTurnaroundUs < STANDARD_US, `${chain.worstTurnaroundUs} us`);
});
