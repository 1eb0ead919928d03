-- What 08.bin means.
panel "lm270wq1"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- The first extension's first data block: all ones.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 06 10 b5 9c 00 00 00 00
  1c 13 01 04 a5 3c 22 78 22 6f b1 a7 55 4c 9e 25
  0c 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 56 5e 00 a0 a0 a0 29 50 30 20
  35 00 55 50 21 00 00 1a 1a 1d 00 80 51 d0 1c 20
  40 80 35 00 55 50 21 00 00 1c 00 00 00 02 01 06
  10 01 0a 01 00 00 00 00 00 00 00 00 00 00 00 fc
  00 43 6f 6c 6f 72 20 4c 43 44 0a 20 20 20 01 08
  02 03 0c c1 ff 09 07 07 83 01 00 00 56 5e 00 a0
  a0 a0 29 50 30 20 35 00 55 50 21 00 00 1a 1a 1d
  00 80 51 d0 1c 20 40 80 35 00 55 50 21 00 00 1c
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 37
]] }

-- Other bytes lie past the EDID.
sink.set { ["eeprom.fill"] = "f0" }

-- Reads give wrong data.
sink.fault { on = "i2c-read", skip = "29", count = "1", ["do"] = "fill", value = "0x10" }

-- PSR_ESI: another value.
sink.poke { address = 0x02007, data = "11" }

-- The sink claims to be a branch with four kinds of port: one byte is odd.
sink.poke { address = 0x00005, data = "11 01 04" }
sink.poke { address = 0x00080, data = "08 00 00 fe 0a 42 01 06 0d 78 02 01 14 00 00 00" }

-- Lanes lose their lock.
on("video-on", turns(1, 1, function()
  sink.drop_link { lanes = "1", lose = "symbols", ["for"] = "100ms" }
end))

-- The sink claims 128b/132b, and makes its status up: one byte is odd.
sink.poke { address = 0x00000, data = "14 1e c4 81 01 00 03" }
sink.poke { address = 0x02215, data = "07 9c" }
sink.fault { on = "native-read", address = "0x202", ["do"] = "raw", value = "0077770100d6d6" }

-- The sink claims DSC and FEC.
sink.poke { address = 0x00000, data = "14" }
sink.poke { address = 0x00090, data = "bf" }
sink.poke { address = 0x00060, data = "01 21 00 14 0b 01 01 00 01 1f 0e 11 08 07 00 00" }

survive { transactions = 1234, time = "5.678ms" }
