# An invented job shop: 25 machines, shifts, a holiday, an oven, a supplier and six weeks of orders.
start: 2027-04-12
time_unit: hours
loading:
  move_cost: 0
  late_cost: 1
simulation:
  replications: 30
  process_cv: 0.15
  move_time: 2
  target_on_time: 0.95
harden:
  budget: 5000
