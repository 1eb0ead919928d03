-- What 07.bin means.
panel "lm240wu6"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- The EDID's first descriptor: one byte is odd.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 06 10 97 9c 01 01 01 01
  00 12 01 03 80 34 20 78 0a c7 74 a7 54 4d 9e 26
  0c 50 54 00 00 10 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 28 3c 80 a0 70 b0 23 40 30 20
  36 00 0e 44 21 00 00 1a 00 00 00 01 00 06 10 30
  11 01 00 00 00 00 00 00 0a 20 00 00 00 fe 00 4c
  4d 32 34 30 57 55 36 2d 53 44 41 32 00 00 00 fc
  00 43 6f 6c 6f 72 20 4c 43 44 0a 20 20 20 00 fb
]] }

-- The sink has 128b/132b, with odd presets and times.
sink.poke { address = 0x00000, data = "14 1e c4 81 01 00 03" }
sink.poke { address = 0x02200, data = "14 1e c4 81 01 00 03" }
sink.poke { address = 0x02215, data = "04 1f" }
sink.set { ["uhbr.ffe-preset"] = "9" }
sink.set { ["uhbr.eq-time"] = "451ms" }
sink.set { ["uhbr.cds-time"] = "19.999ms" }

-- Lanes never recover the clock.
sink.set { ["channel.dead-lanes"] = "3" }

-- An IRQ comes for no reason.
on("aux", turns(3, 5, function()
  sink.irq { width = "1ms" }
end))

-- The sink claims 128b/132b with long waits, and makes its status up: one byte is odd.
sink.poke { address = 0x00000, data = "14 1e c4 09 01 00 03" }
sink.poke { address = 0x02215, data = "01 3f" }
sink.fault { on = "native-read", address = "0x202", count = "8", ["do"] = "raw", value = "00777701004040" }

-- The sink asks for a test pattern with an odd timing.
on("write", { address = 0x00102 }, turns(3, 3, function()
  sink.poke { address = 0x00218, data = "02 00 00 00 00 00 00 00 00 01 03 20 02 0d 00 90 fe 23 80 60 80 02 02 80 01 e0 20 01 3c" }
  sink.poke { address = 0x00201, data = "02" }
  sink.irq { width = "750us" }
end))

-- The adjust requests stick: the clock never recovers.
sink.fault { on = "native-read", address = "0x206-0x207", after = "irq", skip = "1", ["do"] = "fill", value = "0x99" }
sink.set { ["channel.dead-lanes"] = "2,3" }

-- Lanes lose their lock.
on("read", { address = 0x00000 }, turns(1, 3, function()
  sink.drop_link { lanes = "2", lose = "clock" }
end))

survive { transactions = 1234, time = "5.678ms" }
