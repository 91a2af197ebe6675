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
