"""The loop as a kernel, with the compiled stepper in place of scipy's."""

from sirtui.solve.deterministic import dop853, scipy_stepper
from sirtui.solve.deterministic.layout import Plan, Routines, Scratch, Variants
from sirtui.solve.deterministic.loop import Output, solve_all
from sirtui.solve.kernel import Kernel
from sirtui.solve.schedule import Schedules

KERNEL = Kernel(
    module=__name__,
    entry=solve_all,
    arguments=(Plan, Routines, dop853.Stepper, Scratch, Schedules, Variants, Output),
    swaps={
        scipy_stepper.begin: dop853.begin,
        scipy_stepper.take_step: dop853.take_step,
        scipy_stepper.states_within: dop853.states_within,
    },
)
