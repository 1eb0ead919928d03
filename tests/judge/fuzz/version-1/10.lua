-- What 10.bin means.
panel "mst-hub"

-- A handler that acts from one occurrence of its event to another.
local function turns(first, last, act)
  local seen = 0
  return function()
    seen = seen + 1
    if seen >= first and seen <= last then act() end
  end
end

-- A byte of the EDID is odd.
-- A DisplayID tile: one byte is odd.
sink.edid { hex = [[
  00 ff ff ff ff ff ff 00 12 13 01 00 00 00 00 00
  00 1e 01 04 a5 33 1d 78 26 ee 91 a3 54 4c 99 26
  0f 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 1a 36 80 a0 70 38 1f 40 30 20
  35 00 fc 1e 51 00 00 1a 00 00 00 fc 00 64 70 73
  69 6e 6b 20 68 75 62 0a 20 20 00 00 00 10 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 10
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 01 16
  70 12 23 00 00 81 00 07 42 90 04 23 09 07 07 12
  00 16 82 10 00 00 ff 09 3f 0b 00 c3 00 00 00 44
  50 53 01 00 01 00 00 00 7b 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
  00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 90
]] }

-- The EDID's input and colour depth: one byte is odd.
on("trained", turns(1, 1, function()
  sink.edid { hex = [[
    00 ff ff ff ff ff ff 00 12 13 01 00 00 00 00 00
    00 1e 01 04 85 33 1d 78 26 ee 91 a3 54 4c 99 26
    0f 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
    01 01 01 01 01 01 1a 36 80 a0 70 38 1f 40 30 20
    35 00 fc 1e 11 00 00 1a 00 00 00 fc 00 64 70 73
    69 6e 6b 20 68 75 62 0a 20 20 00 00 00 10 00 00
    00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 10
    00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 77
  ]] }
  sink.unplug()
  sink.hpd { pulses = "5ms" }
  sink.plug()
end))

-- A remote read miscounts its bytes.
sink.fault { on = "remote-dpcd-read,remote-i2c-read", address = "0x02", every = "2", ["do"] = "fill", value = "0xf7" }

-- MAX_DOWNSPREAD: its two copies disagree.
on("equalising", turns(2, 2, function()
  sink.poke { address = 0x02203, data = "3c" }
end))

-- Full packets have a bad body CRC.
sink.fault { on = "down-packet", address = "0x2f", skip = "22", count = "33", ["do"] = "flip", value = "0x43" }

-- The sink claims to be an eDP panel, with odd rates and backlight.
sink.poke { address = 0x0000d, data = "09" }
sink.poke { address = 0x0220d, data = "09" }
sink.poke { address = 0x00010, data = "a4 1f 30 2a 76 2f 00 00 00 00 00 00 00 00 00 00" }
sink.poke { address = 0x00700, data = "03 85 4f" }
sink.poke { address = 0x00724, data = "10 0c 0c" }
sink.poke { address = 0x00070, data = "01" }

-- LINK_ADDRESS miscounts the ports.
sink.fault { on = "link-address", address = "0x11", skip = "1", ["do"] = "fill", value = "0x01" }

survive { transactions = 1234, time = "5.678ms" }
