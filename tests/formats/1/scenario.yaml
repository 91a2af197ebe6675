settings:
  period_length: 100
  time_unit: minutes
  loading:
    holding_cost: 0.1
    period_imbalance: 0.9
  simulation:
    replications: 4
    target_on_time: 0.8
    vehicles: 1
    vehicle_speed: 10
  stress:
    replications: 3
  harden:
    time_limit: 20
routings:
- {part: '007', route: '1', step: 10, machine: Saw, time: 2, setup: 1, attended: 1, cv: 0.2}
- {part: '007', route: '1', step: 20, machine: Lathe, time: 4, tools: T1}
- {part: '007', route: '2', step: 10, machine: Saw, time: 2}
- {part: '007', route: '2', step: 20, machine: Mill, time: 5, tools: 'M1:2'}
- {part: =Ø, route: '1', step: 10, period: 1, machine: Mill, time: 3, tools: M1}
demand:
- {part: '007', period: 1, quantity: 12}
- {part: '007', period: 2, quantity: 24}
- {part: =Ø, period: 1, quantity: 6}
machines:
- {machine: Saw, kind: cnc, count: 2, capacity: 100, cell: A, cost: 5, relocation_cost: 3, max_workers: 2}
- {machine: Lathe, kind: cnc, count: 1, capacity: 100, cell: A, slots: 2, cost: 9, relocation_cost: 3, max_workers: 2, mtbf: 60, mttr: 8, buffer: 20}
- {machine: Lathe, capacity: 80, period: 2}
- {machine: Mill, kind: rmt, count: 1, capacity: 100, cell: B, slots: 2, cost: 7, relocation_cost: 3, max_workers: 2, mtbf: 90, mttr: 5}
tools:
- {tool: T1, kind: tool, slots: 1, life: 50, copies: 3, change_time: 2}
- {tool: M1, kind: module, slots: 1, copies: 2, change_time: 4}
tool_limits:
- {machine: Lathe, tool: T1, limit: 2, slots: 1}
- {machine: Mill, tool: M1, limit: 2}
parts:
- {part: '007', batch: 3, holding_cost: 0.2, initial_stock: 2}
cells:
- {cell: A, min_machines: 1, max_machines: 3, max_workers: 2}
distances:
- {from: A, to: B, distance: 15}
workers:
- {worker: W1, cell: A, count: 1, capacity: 90, employed: true, hire_cost: 10, fire_cost: 5, min_machines: 1, max_machines: 2}
skills:
- {worker: W1, machine: Saw, training_cost: 0, wage: 0.5}
- {worker: W1, machine: Lathe, training_cost: 4, wage: 0.5}
labour:
- {part: '007', route: '1', worker: W1, time: 0.5}
outages:
- {machine: Lathe, start: 30, duration: 10}
