-- What 06.bin means.
panel "lm215wf3-slk1"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- The EDID is cut short.
-- An HDMI Forum vendor block: the extension is longer than a block.
-- A byte of the EDID is odd.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 30 e4 01 00 00 00 00 00
  00 16 01 04 a5 30 1b 78 22 eb f5 a6 56 51 9c 26
  10 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 40 38 80 00 71 38 14 40 60 40
  84 00 dc 0c 11 00 00 1a 00 00 00 fc 00 4c 4d 32
  31 35 57 46 33 2d 53 4c 4b 31 00 00 00 10 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 10
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 01 07
  02 03 92 00 29 09 07 07 15 07 50 14 ff ff 6d d8
  5d c4 01 78 88 67 02 30 90 cf 67 1f 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 c6
]] }

-- The clock is lost in equalisation.
sink.set { ["channel.failing-patterns"] = "tps2,tps3,tps4" }

-- Replies have a reserved code.
sink.fault { on = "native-write", skip = "1", ["do"] = "raw", value = "f00f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f" }

-- The sink asks for service.
on("irq", turns(1, 1, function()
  sink.poke { address = 0x02005, data = "01" }
  sink.irq { width = "750us" }
end))

-- Replies are missing.
sink.fault { on = "i2c-read", after = "training", ["for"] = "20ms", skip = "42", ["do"] = "silence" }

-- The sink claims 128b/132b with long waits, and makes its status up.
sink.poke { address = 0x00000, data = "14 1e c4 81 01 00 03" }
sink.poke { address = 0x02215, data = "01 3f" }
sink.fault { on = "native-read", address = "0x202", skip = "1", ["do"] = "raw", value = "00777715000e0e" }

survive { transactions = 1234, time = "5.678ms" }
