-- What 03.bin means.
panel "dp21-uhbr"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- A byte of the EDID is odd.
-- A CTA video block: the extension's length is wrong.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 12 13 01 00 00 00 00 00
  00 1e 01 04 b5 46 27 78 24 01 91 a3 54 4c 99 26
  0f 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 02 3a 80 18 71 38 2d 40 58 2c
  45 00 b9 88 21 00 00 1e 00 00 00 fc 00 64 70 73
  69 6e 6b 20 55 48 42 52 0a 20 00 00 00 10 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 10
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 02 53
  02 03 56 f0 e3 0f ff ff 46 90 04 61 00 db ff 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 b0
  70 13 42 03 00 00 00 0c 44 50 53 01 00 00 00 00
  00 00 14 00 01 00 0c 3a 1b 50 0f 00 0f 70 08 00
  78 4e 99 0f 00 0a a1 00 07 00 00 00 00 00 00 00
  03 00 14 3c fe 01 88 ff 0e 4f 00 07 80 1f 00 6f
  08 99 00 8b 00 07 00 ba 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 90
]] }

-- The sink claims to be an eDP panel, with odd rates and backlight.
sink.poke { address = 0x0000d, data = "09" }
sink.poke { address = 0x0220d, data = "09" }
sink.poke { address = 0x00010, data = "a4 1f a4 1f 76 2f bc 34 48 3f 60 54 78 69 00 00" }
sink.poke { address = 0x00700, data = "03 85 a0" }
sink.poke { address = 0x00724, data = "0c 04 1f" }
sink.poke { address = 0x00070, data = "01" }

-- Replies have a length of their own.
sink.fault { on = "native-read,native-write", address = "0x107-0x1ff", count = "1", ["do"] = "raw", value = "0065" }

-- An IRQ comes for no reason.
on("irq", turns(1, 3, function()
  sink.irq { width = "1ms" }
end))

-- DPCD_REV: another value.
sink.poke { address = 0x00000, data = "14" }
sink.poke { address = 0x02200, data = "14" }

-- DOWN_STREAM_PORT_COUNT: another value.
sink.poke { address = 0x00007, data = "00" }
sink.poke { address = 0x02207, data = "00" }

-- MAIN_LINK_CHANNEL_CODING: another value.
sink.poke { address = 0x00006, data = "03" }
sink.poke { address = 0x02206, data = "03" }

survive { transactions = 1234, time = "5.678ms" }
