-- What 11.bin means.
panel "dock-lttpr"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- The EDID's preferred timing: the syncs have no width.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 12 13 01 00 00 00 00 00
  00 1e 01 04 b5 3c 22 78 26 ee 91 a3 54 4c 99 26
  0f 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 4d d0 00 a0 f0 70 3e 80 00 00
  00 00 55 50 21 00 00 1a 00 00 00 fc 00 64 70 73
  69 6e 6b 20 64 6f 63 6b 0a 20 00 00 00 10 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 10
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 7d
]] }

-- Requests are deferred.
sink.fault { on = "native-read,native-write", address = "0x300-0x5ff", after = "plug,wake", skip = "1", every = "2", ["do"] = "defer" }

-- HPD bounces.
on("video-on", turns(1, 1, function()
  sink.hpd { pulses = "500us,500us,1us,1us" }
end))

-- Transfers are cut short.
sink.fault { on = "native-read", address = "0x200-0x201", after = "irq", count = "1", ["do"] = "short", value = "0" }

-- The sink claims MST: one byte is odd.
sink.poke { address = 0x00000, data = "00" }
sink.poke { address = 0x02200, data = "00" }
sink.poke { address = 0x00021, data = "01" }

-- MAX_LANE_COUNT: another value.
sink.poke { address = 0x00002, data = "c5" }
sink.poke { address = 0x02202, data = "c5" }

-- An IRQ comes for no reason.
on("trained", turns(1, 3, function()
  sink.irq { width = "1ms" }
end))

-- TRAINING_AUX_RD_INTERVAL: another value.
on("training", turns(1, 1, function()
  sink.poke { address = 0x0000e, data = "85" }
  sink.poke { address = 0x0220e, data = "85" }
  sink.unplug()
  sink.hpd { pulses = "5ms" }
  sink.plug()
end))

survive { transactions = 1234, time = "5.678ms" }
