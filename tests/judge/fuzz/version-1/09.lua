-- What 09.bin means.
panel "lp154w02"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- The EDID's preferred timing: the vertical total is zero.
-- The EDID's header: one byte is odd.
-- The EDID's preferred timing: everything is the highest.
sink.edid { hex = [[
  00 ff ff ff ff ff 91 00 32 0c 79 11 00 00 00 00
  00 0f 01 02 80 21 15 78 0a bc a5 98 58 55 8b 28
  24 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 ff ff ff ff ff ff ff ff ff ff
  ff ff ff ff ff ff ff 19 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 fe 00 4c
  47 50 68 69 6c 69 70 73 4c 43 44 0a 00 00 00 fe
  00 4c 50 31 35 34 57 30 32 2d 54 4c 30 37 00 c1
]] }

-- MAX_LANE_COUNT: another value.
on("equalising", turns(2, 2, function()
  sink.poke { address = 0x00002, data = "85" }
  sink.poke { address = 0x02005, data = "01" }
  sink.irq { width = "750us" }
end))

-- The adjust requests oscillate: equalisation never ends.
sink.fault { on = "native-read", address = "0x206-0x207", every = "2", ["do"] = "fill", value = "0xff" }
sink.set { ["channel.unequalised-lanes"] = "3" }

-- The sink claims 128b/132b, and makes its status up.
sink.poke { address = 0x00000, data = "14 1e c4 81 01 00 03" }
sink.poke { address = 0x02215, data = "07 01" }
sink.fault { on = "native-read", address = "0x202", ["do"] = "raw", value = "00777705003636" }

-- DPCD_REV: another value.
sink.poke { address = 0x00000, data = "10" }

-- MAX_DOWNSPREAD: another value.
sink.poke { address = 0x00003, data = "00" }

survive { transactions = 1234, time = "5.678ms" }
