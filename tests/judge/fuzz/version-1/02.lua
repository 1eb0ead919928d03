-- What 02.bin means.
panel "dp14-4k"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- The EDID's preferred timing: the picture is one pixel.
-- EDID range limits for CVT.
-- The EDID's version: zeros.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 12 13 01 00 00 00 00 00
  00 1e 00 04 b5 3c 22 78 26 ee 91 a3 54 4c 99 26
  0f 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 00 00 00 fd 00 32 4b 1e 53 11
  04 11 00 f0 f8 18 00 3c 00 00 00 fc 00 64 70 73
  69 6e 6b 20 34 4b 0a 20 20 20 00 00 00 10 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 10
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 ce
]] }

-- The sink restarts, with HPD low for a while: AUX is silent for longer.
sink.fault { after = "unplug", ["for"] = "12.001ms", ["do"] = "silence" }
on("write", { address = 0x00102 }, turns(2, 9, function()
  sink.unplug()
  sink.hpd { pulses = "2.001ms" }
  sink.plug()
end))

-- The lanes need other drive levels.
sink.set { ["channel.swing"] = "2,1,2,1" }
sink.set { ["channel.pre-emphasis"] = "3,3,0,2" }

-- MAX_LANE_COUNT: another value.
on("sleep", turns(1, 1, function()
  sink.poke { address = 0x00002, data = "c2" }
  sink.poke { address = 0x02202, data = "c2" }
  sink.unplug()
  sink.hpd { pulses = "5ms" }
  sink.plug()
end))

-- The cable is pulled out.
on("video-on", turns(2, 4, function()
  sink.unplug()
end))

-- The sink claims to be an eDP panel, with odd rates and backlight.
sink.poke { address = 0x0000d, data = "09" }
sink.poke { address = 0x0220d, data = "09" }
sink.poke { address = 0x00010, data = "a4 1f 30 2a 76 2f bc 34 48 3f 60 54 78 69 00 00" }
sink.poke { address = 0x00700, data = "03 87 27" }
sink.poke { address = 0x00724, data = "04 11 00" }
sink.poke { address = 0x00070, data = "01" }

survive { transactions = 1234, time = "5.678ms" }
