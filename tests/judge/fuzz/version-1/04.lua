-- What 04.bin means.
panel "edp14"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- The EDID's count of extensions is wrong.
-- The EDID's standard timings: one byte is odd.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 12 13 01 00 00 00 00 00
  00 1e 01 04 a5 1e 13 78 26 ee 91 a3 54 4c 99 26
  0f 50 54 00 00 00 fe 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 e2 68 00 a0 a0 40 2e 60 30 20
  36 00 2e bd 10 00 00 1a 00 00 00 fc 00 64 70 73
  69 6e 6b 20 65 44 50 0a 20 20 00 00 00 10 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 10
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 01 0c
]] }

-- The sink asks for service: the request never clears.
sink.fault { on = "native-read", address = "0x2004", after = "irq", ["do"] = "fill", value = "0x20" }
on("read", { address = 0x00202 }, turns(1, 1, function()
  sink.poke { address = 0x02004, data = "20" }
  sink.irq { width = "750us" }
end))

-- The sink asks for service: the request never clears.
sink.fault { on = "native-read", address = "0x201", after = "irq", ["do"] = "fill", value = "0x40" }
sink.fault { on = "native-read", address = "0x2003", after = "irq", ["do"] = "fill", value = "0x40" }
on("read", { address = 0x00000 }, turns(2, 4, function()
  sink.poke { address = 0x00201, data = "40" }
  sink.irq { width = "750us" }
end))

-- The adjust requests stick: the clock never recovers.
sink.fault { on = "native-read", address = "0x206-0x207", after = "equalising", skip = "8", count = "6", ["do"] = "fill", value = "0xc3" }
sink.set { ["channel.dead-lanes"] = "0,1,2,3" }

-- The sink claims 128b/132b: one byte is odd.
sink.poke { address = 0x00000, data = "14 1e c4 81 01 00 03" }
sink.poke { address = 0x02215, data = "07 29" }

-- Other bytes lie past the EDID.
sink.set { ["eeprom.fill"] = "02" }

-- The sink has a slow link, and a DSC decoder with odd limits.
sink.poke { address = 0x00000, data = "14 06 81" }
sink.poke { address = 0x02200, data = "14 06 81" }
sink.poke { address = 0x00060, data = "01 21 02 ff 2b 04 01 00 00 ff 0e 01 08 00 00 00" }
sink.poke { address = 0x00090, data = "01" }

survive { transactions = 1234, time = "5.678ms" }
