-- What 05.bin means.
panel "lm215wf3-sdb1"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- An HDMI Forum vendor block: it runs past the extension's end.
-- The first extension's tag: one byte is odd.
-- The EDID has many extensions.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 06 10 de 9c 00 00 00 00
  16 14 01 04 a5 30 1b 78 22 6f b1 a7 55 4c 9e 25
  0c 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 1a 36 80 a0 70 38 1f 40 30 20
  35 00 db 0b 11 00 00 1a 00 00 00 02 01 06 10 01
  0a 01 00 00 00 00 00 00 00 00 00 00 00 fc 00 43
  6f 6c 6f 72 20 4c 43 44 0a 20 20 20 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 07 41
  03 03 7f f0 68 1a 00 00 01 01 30 90 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 6d d8 5d c4 01 78 88 67 02 30 90 cf 67 82
  02 cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc 96
  02 cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc 96
  02 cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc 96
  02 cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc 96
  02 cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc 96
  02 cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc
  cc cc cc cc cc cc cc cc cc cc cc cc cc cc cc 96
]] }

-- An IRQ comes for no reason.
on("aux", turns(13, 13, function()
  sink.irq { width = "1us" }
end))

-- The sink claims to be a branch with an HDMI port.
sink.poke { address = 0x00005, data = "1d 01 81" }
sink.poke { address = 0x00080, data = "0b f0 1a 1f" }
sink.poke { address = 0x00500, data = "00 1c f8 62 72 61 6e 63 68 10 01 02" }

-- MAX_DOWNSPREAD: another value.
sink.poke { address = 0x00003, data = "40" }

-- The adjust requests stick: the clock never recovers.
sink.fault { on = "native-read", address = "0x206-0x207", ["do"] = "fill", value = "0xc3" }
sink.set { ["channel.dead-lanes"] = "0" }

-- The lane status sticks.
sink.fault { on = "native-read", address = "0x202-0x207", skip = "2", ["do"] = "fill", value = "0x44" }

survive { transactions = 1234, time = "5.678ms" }
