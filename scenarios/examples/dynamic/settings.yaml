# A sheet-metal shop moves 6 machines between 3 bays, and hires and trains, as its orders shift.
time_unit: hours
period_length: 160
design:
  method: dynamic
  cells: 2
  min_machines: 2
  max_machines: 4
  min_workers: 3
  move_cost: 1
  intra_move_cost: 2
simulation:
  process_cv: 0.2
  target_on_time: 0.95
