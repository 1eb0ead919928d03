-- What a scenario may use: see docs/scripting.md.
std = "lua54"
max_line_length = 100
read_globals = {
	"await", "check", "expect", "expect_no", "fail", "forbid", "has", "hook", "links", "needs",
	"now", "on", "panel", "sink", "skip", "source", "steps", "suite", "survive", "user_panel",
	"variant", "wait", "waive",
}
not_globals = {
	"collectgarbage", "coroutine", "debug", "dofile", "getmetatable", "io", "load", "loadfile",
	"os", "package", "require", "setmetatable", "warn", "xpcall",
	"string.dump", "string.gmatch", "string.gsub", "string.match",
}
-- The fuzzer wrote these, and they stay as users' copies do.
files["tests/judge/fuzz/version-1"] = { max_line_length = false }
