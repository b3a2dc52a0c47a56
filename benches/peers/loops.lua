-- Usage: lua5.4 loops.lua SECONDS. Speaks the protocol of harness/engines.py, with the name of a
-- compute workload in place of its expression. Each loop makes the calls that the workload makes.
local loops = {}

function loops.fibonacci()
  local function fibonacci(f, n)
    if n < 2 then return n end
    return f(f, n - 1) + f(f, n - 2)
  end
  return fibonacci(fibonacci, 28)
end

function loops.fold()
  local function step(total, i) return (total * 31 + i) % 1000003 end
  local total = 1
  for i = 1, 3000000 do total = step(total, i) end
  return total
end

function loops.pipeline()
  local total = 0
  for i = 1, 3000000 do
    if i % 3 == 0 then total = total + (i * 2 + 1) end
  end
  return total
end

function loops.doubles()
  local total = 0.0
  for i = 1, 1000 do
    for j = 1, 1000 do total = total + 1.0 / ((i + j) * (i + j + 1) // 2 + i) end
  end
  return math.floor(1000000 * total / 1000 + 0.5)
end

io.stdout:setvbuf("line")
print(0)
for name in io.lines() do
  local times, begun, result = {}, os.clock(), nil
  repeat
    local start = os.clock()
    result = loops[name]()
    times[#times + 1] = (os.clock() - start) * 1e3
  until os.clock() - begun >= tonumber(arg[1])
  local first = times[1]
  table.sort(times)
  print(first .. " " .. times[#times // 2 + 1] .. " " .. result)
end
