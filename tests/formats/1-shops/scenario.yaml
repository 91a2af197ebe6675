settings:
  start: '2027-01-04'
  time_unit: hours
  write_off: 8760
  design:
    max_load: 0.9
    budget: 100
  loading:
    late_cost: 5
  simulation:
    replications: 4
    dispatch: same_family
    process_cv: 0.1
    wait_cv: 0.5
    move_time: 1
  harden:
    budget: 9000
    time_limit: 20
routings:
- {part: Shaft, step: 10, machine: Lathe, time: 0.5, setup: 0.5, attended: 1, scrap: 0.05}
- {part: Shaft, step: 10, machine: Mill, time: 0.9}
- {part: Shaft, step: 20, machine: Oven, time: 0, lot_time: 4, wait: 2}
- {part: Shaft, step: 30, machine: Plater, time: 0, lot_time: 24}
- {part: Gear, step: 10, machine: Lathe, time: 0.2}
- {part: Gear, step: 20, machine: Mill, time: 1, rework: 0.1}
- {part: Drive, step: 10, machine: Bench, time: 0.5}
demand:
- {part: Drive, quantity: 10, order: SO-1, customer: North, due: '2027-01-15', priority: 1}
- {part: Gear, quantity: 60, order: SO-2, due: '2027-01-08 14:30', release: '2027-01-04'}
- {part: Shaft, quantity: 8, order: SO-3, due: '2027-01-13'}
machines:
- {machine: Lathe, count: 2, relocation_cost: 50, efficiency: 0.9}
- {machine: Mill, cost: 4000, mtbf: 50, mttr: 1, overtime: 3, overtime_cost: 1, shift_cost: 30}
- {machine: Bench, shared: true}
- {machine: Oven, kind: oven, calendar: always, load: 20, min_load: 5}
- {machine: Plater, kind: outside}
tools:
- {tool: T1, cost: 40}
parts:
- {part: Shaft, batch: 10, family: round, transfer_batch: 5, min_batch: 5, lot_cost: 2, target_on_time: 0.5}
- {part: Gear, batch: 10, family: flat}
- {part: Drive, lead_time: 48}
workers:
- {worker: Turner, calendar: always, overtime: 2, overtime_cost: 3, shift_cost: 20}
outages:
- {machine: Lathe, start: 200, duration: 2, cell: Lathe, copies: 1}
shifts:
- {days: Mon-Fri, from: '08:00', to: '16:00'}
- {days: Mon-Sun, from: '00:00', to: '24:00', calendar: always}
closures:
- {from: '2027-01-06'}
- {from: '2027-01-04 12:00', to: '2027-01-04 13:00', every: 168, machine: Lathe}
wip:
- {part: Shaft, step: 20, quantity: 4, order: SO-3}
changeovers:
- {time: 0.5}
- {machine: Lathe, from: round, to: flat, time: 1}
components:
- {part: Drive, component: Shaft}
- {part: Drive, component: Gear, quantity: 2}
- {part: Drive, component: Bolt, quantity: 4}
