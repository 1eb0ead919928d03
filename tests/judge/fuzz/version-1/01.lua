-- What 01.bin means.
panel "dp-hdmi-dongle"

-- The EDID's preferred timing: it is interlaced, with one line.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 12 13 02 00 00 00 00 00
  00 1e 01 03 80 47 28 78 0e ee 91 a3 54 4c 99 26
  0f 50 54 20 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 04 74 00 30 f2 01 00 00 b0 58
  8a 00 c4 8e 21 00 00 9e 02 3a 80 18 71 38 2d 40
  58 2c 45 00 c4 8e 21 00 00 1e 00 00 00 fd 00 18
  3d 1a 44 1e 00 0a 20 20 20 20 20 20 00 00 00 fc
  00 64 70 73 69 6e 6b 20 48 44 4d 49 0a 20 01 d8
  02 03 18 81 44 5f 10 04 01 6b 03 0c 00 10 00 30
  3c 20 00 20 01 e2 00 4a 01 1d 00 72 51 d0 1e 20
  6e 28 55 00 c4 8e 21 00 00 1e 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 dc
]] }

-- The adjust requests oscillate.
sink.fault { on = "native-read", address = "0x206-0x207", every = "2", ["do"] = "fill", value = "0xc3" }

-- Requests are deferred.
sink.fault { on = "native-write", address = "0x102", ["do"] = "defer" }

-- Replies have a length of their own.
sink.fault { on = "native-read,native-write", address = "0x201-0x2ff", every = "3", ["do"] = "raw", value = "00ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff" }

-- Replies are missing.
sink.fault { on = "native-read,native-write", address = "0x300-0x5ff", count = "2", ["do"] = "silence" }

-- Transfers are cut short.
sink.fault { on = "i2c-read,i2c-write", every = "2", ["do"] = "short", value = "1" }

-- MAX_LANE_COUNT: another value.
sink.poke { address = 0x00002, data = "c1" }

-- The adjust requests stick.
sink.fault { on = "native-read", address = "0x206-0x207", after = "training", skip = "4", count = "6", ["do"] = "fill", value = "0x00" }

survive { transactions = 1234, time = "5.678ms" }
