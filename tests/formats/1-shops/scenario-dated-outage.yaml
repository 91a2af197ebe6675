settings: {start: '2027-01-04', time_unit: hours}
routings:
- {part: Shaft, machine: Lathe, time: 0.5}
demand:
- {part: Shaft, quantity: 8, due: '2027-01-13'}
outages:
- {machine: Lathe, start: '2027-01-05 06:00', duration: 2}
shifts:
- {days: Mon-Fri, from: '06:00', to: '14:00'}
