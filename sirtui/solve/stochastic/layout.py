"""The arrays that the kernel works on, and what their entries mean. Without numba most are lists."""

from typing import Annotated, Any, NamedTuple

# The type of the entries and the number of axes, from which the kernel's signature is made.
Whole = Annotated[int, "int64", 0]
Address = Annotated[Any, "int64", 0]
Vector = Annotated[Any, "float64", 1]
Matrix = Annotated[Any, "float64", 2]
Cube = Annotated[Any, "float64", 3]
Indices = Annotated[Any, "int32", 1]
IndexTable = Annotated[Any, "int32", 2]
Words = Annotated[Any, "uint64", 1]

HORIZON = 1e9  # The day on which an outbreak that stands still is left as it is.

# The readings of the main routine. ALARM, CEILING, SWING and STEADY hold over a whole stretch of days: whether an
# awaited condition may come true, the most that the rates add up to, and the spread and floor of those that vary.
# LOWEST is the least rate now, and SICK is everyone infected.
# The peaks come next, then the rates, two conditions for each switch, and the counters' weights.
ALARM, CEILING, SWING, STEADY, LOWEST, SICK, FIRST_PEAK = range(7)
# Added to the system's inputs: the ends of that stretch, and then whether each condition is awaited.
STRETCH_START, STRETCH_END, FIRST_AWAITED = range(3)
# A row of `Plan.moves`. Pairs of a counter and the reading that is its weight follow.
SOURCE, TARGET, POOL, FIRST_COUNTER = range(4)
# A row of a run's board: what its switch is, and how far it has come.
FLAG, START_KIND, END_KIND, START, END, TIMES, EVERY, ON, ROUNDS, SINCE, FLIPS, HURRIED = range(12)
# A run's clock. LAST_ILL is the time of the last event with anyone infected; LATE counts events after the window.
NOW, STATUS, NEXT_ROW, LAST_ILL, LATE, CULPRIT = range(6)
FRESH, RUNNING, DIED_OUT, LASTING, BAD_RATE, RESTLESS, ENDLESS = range(7)
# A row of `Graph.roles`: the state's list of people, its pool of edges, and 1 or 0 for whether its people can be
# infected. Each is -1 where the state has none.
LIST, EDGES, AT_RISK = range(3)


class Plan(NamedTuple):
    """What all the runs of a scenario share."""

    prepare_main: Address
    evaluate_main: Address
    prepare_curves: Address
    evaluate_curves: Address
    prepare_event: Address  # These two are 0 unless the runs can `sprint`.
    evaluate_event: Address
    moves: IndexTable
    affects_rates: Indices  # By state: 1 if any rate depends on it.
    days: Vector  # When the curves are recorded. The last is the end of the window.
    first_rate: Whole
    own_inputs: Whole  # Where the inputs that are not the system's begin.
    timed: Whole  # A rate or condition depends on the day.
    closed: Whole
    spontaneous: Whole  # Infections can arise with nobody infected.
    leaps: Whole
    burst: Whole  # The most exact events in one step.
    patience: Whole  # The most events after the window.


class Scratch(NamedTuple):
    main: Vector  # The constants of the three routines.
    curves: Vector
    event: Vector
    readings: Vector
    midway: Vector  # Readings in the middle of a leap.
    ahead: Vector  # The next three have an entry for each state.
    inflow: Vector
    outflow: Vector
    counts: Vector  # For each move.
    relay: Matrix  # The two arrays of `sprint`.


class Graph(NamedTuple):
    """Who knows whom, and where everybody stands in the run under way. Its arrays are empty if there is no network."""

    first_edge: Indices  # By person, best-connected first, with one more at the end.
    far_end: Indices  # By directed edge.
    roles: IndexTable
    status: Indices  # By person: a state.
    people: IndexTable  # A list for each state whose people are ever picked from.
    lengths: Indices
    pools: IndexTable  # For each state that infects, its edges that led to a susceptible and have not yet transmitted.
    place: Indices  # By directed edge: where it is in its pool, or -1.
    susceptible: Whole
    vaccinated: Whole  # The state that is filled from the best-connected, or -1.
    first_pool: Whole  # The pools' sizes are kept as states, from this one on.


class Batch(NamedTuple):
    """Some runs, with a row each. They change in place, so that the kernel can stop and carry on."""

    states: Matrix  # The system's, then the pools, and last a sink for moves with no source, target or counter.
    inputs: Matrix
    boards: Cube
    clocks: Matrix
    peaks: Cube  # For each: its height and its day.
    doses: Vector  # Given to the best-connected before day 0.
    streams: Words
    curves: Cube  # By run, day and curve.


class Run(NamedTuple):
    y: Any
    p: Any
    board: Any
    clock: Any
    peaks: Any
    curves: Any
