import signal

import pytest
from numba.core import event

from pvtbench.compiled.interrupts import holding_ctrl_c
from pvtbench.compiled.kernel import Kernel


@pytest.fixture(autouse=True)
def usual_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


class Presser(event.Listener):
    """Presses Ctrl-C as the compiler first calls LLVM."""

    presses = 0

    def on_start(self, _):
        self.presses += 1
        if self.presses == 1:
            signal.raise_signal(signal.SIGINT)

    def on_end(self, _):
        pass


def test_ctrl_c_waits_until_a_kernel_is_whole_and_is_not_lost():
    halve = Kernel(lambda x: x / 2, False, None)
    with event.install_listener("numba:llvm_lock", Presser()), pytest.raises(KeyboardInterrupt):
        halve(3.0)
    assert halve.signatures
    assert halve(3.0) == 1.5


@pytest.mark.parametrize("then", ["press again", "end a callee"])
def test_it_need_not_wait_for_the_whole_of_a_long_compilation(then):
    steps = []

    def compile_slowly():
        with holding_ctrl_c():
            signal.raise_signal(signal.SIGINT)
            steps.append("pressed")
            with holding_ctrl_c():
                if then == "press again":
                    signal.raise_signal(signal.SIGINT)
                steps.append("callee")
            steps.append("caller")

    with pytest.raises(KeyboardInterrupt):
        compile_slowly()
    assert steps == ["pressed", "callee"][: 1 if then == "press again" else 2]
