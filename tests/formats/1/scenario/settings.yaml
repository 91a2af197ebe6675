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
