# A machine shop buys copies of 7 machines for 3 cells in a row, through which parts flow one way.
time_unit: minutes
period_length: 2400
design:
  method: tandem
  cells: 3
  min_machines: 2
  max_machines: 4
  move_cost: 0.2
simulation:
  process_cv: 0.2
  target_on_time: 0.99
