"""The benchmark's job shop, and two other models of it: python floor_baselines.py simpy|ciw REPLICATIONS.

Each prints the operations that it simulated and the mean flow time.
"""

import random
import sys
from statistics import fmean

MACHINES = 10
PERIOD = 13_334
MTBF, MTTR = 100, 5
# Each part's demand and the machines that it visits. Every step takes an exponential time of mean 1.
PARTS = [
    (6667, [0, 2, 4, 1, 3]),
    (3333, [7, 0, 9, 4, 8]),
    (3333, [5, 8, 1, 6, 9]),
    (3333, [9, 6, 2, 7, 5]),
    (3333, [6, 3, 8, 5, 7]),
]
STEPS = 5


def simpy_flow_times(seed):
    """As SimPy's own machine shop example has it: a process a job, and failures that pre-empt."""
    import simpy

    rng, env, flow_times = random.Random(seed), simpy.Environment(), []
    machines = [simpy.PreemptiveResource(env) for _ in range(MACHINES)]
    total, all_done = sum(quantity for quantity, _ in PARTS), env.event()

    def job(route):
        released = env.now
        for number in route:
            left, priority = rng.expovariate(1), 2
            while left:
                with machines[number].request(priority, preempt=False) as turn:
                    started = None
                    try:
                        yield turn
                        started = env.now
                        yield env.timeout(left)
                        left = 0
                    except simpy.Interrupt:
                        left, priority = max(left - (env.now - (started or env.now)), 0), 1
        flow_times.append(env.now - released)
        if len(flow_times) == total:
            all_done.succeed()

    def source(quantity, route):
        for time in sorted(rng.uniform(0, PERIOD) for _ in range(quantity)):
            yield env.timeout(max(time - env.now, 0))
            env.process(job(route))

    def failures(machine):
        while True:
            yield env.timeout(rng.expovariate(1 / MTBF))
            with machine.request(0) as repair:
                yield repair
                yield env.timeout(rng.expovariate(1 / MTTR))

    for part in PARTS:
        env.process(source(*part))
    for machine in machines:
        env.process(failures(machine))
    env.run(all_done)
    return flow_times


def ciw_flow_times(seed):
    """Ciw has no breakdowns, so they are a pre-emptive class of customer with the same share of time."""
    import ciw

    ciw.seed(seed)
    rate = ciw.dists.Exponential
    arrivals = {"failure": [rate(1 / (MTBF + MTTR))] * MACHINES}
    services = {"failure": [rate(1 / MTTR)] * MACHINES}
    routing = {"failure": ciw.routing.ProcessBased(lambda _job, _run: [])}
    for part, (quantity, route) in enumerate(PARTS):
        arrivals[f"P{part}"] = [rate(quantity / PERIOD) if m == route[0] else None for m in range(MACHINES)]
        services[f"P{part}"] = [rate(1)] * MACHINES
        routing[f"P{part}"] = ciw.routing.ProcessBased(lambda _job, _run, r=route: [m + 1 for m in r[1:]])
    network = ciw.create_network(
        arrival_distributions=arrivals,
        service_distributions=services,
        routing=routing,
        number_of_servers=[1] * MACHINES,
        priority_classes=({name: int(name != "failure") for name in arrivals}, ["resume"] * MACHINES),
    )
    run = ciw.Simulation(network)
    run.simulate_until_max_time(PERIOD)
    jobs = (job.data_records for job in run.nodes[-1].all_individuals if job.customer_class != "failure")
    return [records[-1].exit_date - records[0].arrival_date for records in jobs]


if __name__ == "__main__":
    model = {"simpy": simpy_flow_times, "ciw": ciw_flow_times}[sys.argv[1]]
    runs = [(len(times), fmean(times)) for times in map(model, range(int(sys.argv[2])))]
    print(STEPS * sum(jobs for jobs, _ in runs), fmean(mean for _, mean in runs))
