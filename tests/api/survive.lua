-- A sink that replugs whenever it is trained
on("trained", function() sink.unplug() sink.plug() end)
survive {}
