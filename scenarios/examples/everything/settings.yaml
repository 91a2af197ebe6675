# Found cells, routing mix, tools, modules, planned operators, a vehicle and failures, all at once.
time_unit: minutes
period_length: 2400
design:
  method: families
  max_cells: 2
loading:
  method: multi_period
  whole_units: true
  move_cost: 1
  holding_cost: 0.8
operators:
  method: planned
simulation:
  process_cv: 0.2
  vehicles: 1
  vehicle_speed: 15
  target_on_time: 0.95
