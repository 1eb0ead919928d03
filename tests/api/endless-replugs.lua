-- Replugs without end
while true do
  sink.unplug()
  wait("10ms")
  sink.plug()
  wait("1ms")
end
