-- What 00.bin means.
panel "dock-lttpr"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- EDID range limits: one byte is odd.
-- A CTA 4:2:0 capability map: the extension is longer than a block.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 12 13 01 00 00 00 00 00
  00 1e 01 04 b5 3c 22 78 26 ee 91 a3 54 4c 99 26
  0f 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 4d d0 00 a0 f0 70 3e 80 30 20
  35 00 55 50 21 00 00 1a 00 00 00 fd 00 30 90 1e
  a0 3c 01 0a 00 be 00 00 00 00 00 00 00 10 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 10
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 01 e7
  02 03 90 00 75 5c 12 ca 03 07 01 02 03 04 05 06
  07 08 09 0a 0b 0c 0d 0e 0f 10 e3 0f ff ff 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 3c
]] }

-- Lanes never equalise.
sink.set { ["channel.unequalised-lanes"] = "0" }

-- The sink claims 128b/132b, and makes its status up: one byte is odd.
sink.poke { address = 0x00000, data = "14 1e c4 81 01 00 03" }
sink.poke { address = 0x02200, data = "14 1e c4 81 01 00 03" }
sink.poke { address = 0x02215, data = "07 10" }
sink.fault { on = "native-read", address = "0x202", ["do"] = "raw", value = "0077770300c0c0" }

-- Lanes lose their lock.
on("sleep", turns(1, 3, function()
  sink.drop_link { lanes = "2", lose = "alignment", ["for"] = "100ms" }
end))

-- The lane status sticks.
sink.fault { on = "native-read", address = "0x202-0x204", skip = "2", count = "33", ["do"] = "fill", value = "0x22" }

-- The lanes need other drive levels: at a repeater.
sink.poke { address = 0xf0000, data = "20 1e 80 aa 04 00 01 03" }
sink.set { ["repeater1.swing"] = "3,1,3,2" }
sink.set { ["repeater1.pre-emphasis"] = "3,1,0,0" }

-- Requests get I2C NACK.
sink.fault { on = "i2c-read,i2c-write", after = "plug,wake", skip = "2", count = "1", ["do"] = "i2c-nack" }

survive { transactions = 1234, time = "5.678ms" }
