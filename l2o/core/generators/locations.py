"""Synthetic two-stage programs that choose sites. A seed fixes all but the scenarios."""

from math import inf

import numpy as np

from l2o.core.model.matrix import Matrix, as_matrix
from l2o.core.model.two_stage import Stage, TwoStageProgram
from l2o.core.runtime.arrays import Floats

# Each pair is a range from which an instance's figure is drawn.
SERVERS = (5, 15)
FACILITIES = (10, 30)
CLIENTS = (20, 50)
SCENARIOS = 20

# Ntaimo and Sen 2005.
CLIENTS_PER_SERVER = (3, 5)
SERVER_COSTS = (40, 80)
MAX_DEMAND = 25
OVERFLOW_COST = 1000
CHANCE_OF_PRESENCE = 0.5
# All servers' capacity over the most that all clients can ask. The paper has 1.5.
SERVER_RATIOS = (1.0, 2.0)

# Cornuéjols, Sridharan and Thizy 1991.
DEMANDS = (5, 35)
CAPACITIES = (10, 160)
BASE_COSTS = (0, 90)
COSTS_PER_ROOT_OF_CAPACITY = (100, 110)
COST_PER_DISTANCE = 10
FACILITY_RATIOS = (1.5, 4.0)
# Their problem has one known demand, so the rest is our assumption: demand varies lognormally, for
# all clients together and for each, and what is not met has a price.
COMMON_SPREADS = (0.1, 0.3)
OWN_SPREAD = 0.3
SHORTAGE_COSTS = (3, 8)  # times the mean cost of a unit of capacity


def server_location(
    seed: int,
    scenarios: int = SCENARIOS,
    sample: int = 0,
    *,
    sites: int | None = None,
    clients: int | None = None,
) -> TwoStageProgram:
    """Place servers, and then give each client that turns up to one, for its revenue."""
    random = np.random.default_rng([seed, 0])
    sites = sites or int(random.integers(*SERVERS, endpoint=True))
    clients = clients or min(round(sites * random.uniform(*CLIENTS_PER_SERVER)), CLIENTS[1])
    cost = random.integers(*SERVER_COSTS, sites, endpoint=True)
    demand = random.integers(0, MAX_DEMAND, (clients, sites), endpoint=True)
    capacity = round(random.uniform(*SERVER_RATIOS) * MAX_DEMAND * clients / sites)
    overflow = np.vstack([-np.eye(sites), np.zeros((clients, sites))])
    matrix = as_matrix(np.hstack([_assignment(1.0 * demand), overflow]), "matrix")
    linking = _opening(np.full(sites, capacity), clients)
    is_assignment = np.arange(matrix.width) < demand.size
    draws = np.random.default_rng([seed, 1, sample]).random((scenarios, clients))
    days = [
        Stage(
            np.append(-demand, np.full(sites, OVERFLOW_COST)),
            matrix,
            linking=linking,
            row_lower=np.append(np.full(sites, -inf), is_present),
            row_upper=np.append(np.zeros(sites), is_present),
            upper=np.where(is_assignment, 1, inf),
            whole=is_assignment,
        )
        for is_present in draws < CHANCE_OF_PRESENCE
    ]
    return TwoStageProgram(Stage(cost, upper=1, whole=True), days)


def facility_location(
    seed: int,
    scenarios: int = SCENARIOS,
    sample: int = 0,
    *,
    sites: int | None = None,
    clients: int | None = None,
) -> TwoStageProgram:
    """Open facilities in the unit square, and then meet each client's demand from any of them."""
    random = np.random.default_rng([seed, 2])
    sites = sites or int(random.integers(*FACILITIES, endpoint=True))
    clients = clients or int(random.integers(*CLIENTS, endpoint=True))
    distance = np.linalg.norm(random.random((clients, 1, 2)) - random.random((sites, 2)), axis=2)
    demand = random.uniform(*DEMANDS, clients)
    capacity = random.uniform(*CAPACITIES, sites)
    cost = random.uniform(*BASE_COSTS, sites)
    cost += random.uniform(*COSTS_PER_ROOT_OF_CAPACITY, sites) * np.sqrt(capacity)
    capacity *= random.uniform(*FACILITY_RATIOS) * demand.sum() / capacity.sum()
    spread = random.uniform(*COMMON_SPREADS)
    shortage_cost = random.uniform(*SHORTAGE_COSTS) * cost.sum() / capacity.sum()
    shortage = np.vstack([np.zeros((sites, clients)), np.eye(clients)])
    matrix = as_matrix(np.hstack([_assignment(np.ones(distance.shape)), shortage]), "matrix")
    linking = _opening(capacity, clients)
    draws = np.random.default_rng([seed, 3, sample]).normal(size=(scenarios, 1 + clients))
    days = [
        Stage(
            np.append(COST_PER_DISTANCE * distance, np.full(clients, shortage_cost)),
            matrix,
            linking=linking,
            row_lower=np.append(np.full(sites, -inf), wanted),
            row_upper=np.append(np.zeros(sites), wanted),
        )
        for wanted in demand * np.exp(spread * draws[:, :1] + OWN_SPREAD * draws[:, 1:])
    ]
    return TwoStageProgram(Stage(cost, upper=1, whole=True), days)


def _assignment(use: Floats) -> Floats:
    """A column for each client and site. The rows are each site's load, then each client's."""
    clients, sites = use.shape
    loads = np.tile(np.eye(sites), clients) * use.ravel()
    return np.vstack([loads, np.repeat(np.eye(clients), sites, axis=1)])


def _opening(capacity: Floats, clients: int) -> Matrix:
    return as_matrix(np.vstack([-np.diag(capacity), np.zeros((clients, len(capacity)))]), "linking")


FAMILIES = {"server-location": server_location, "facility-location": facility_location}
