"""Upgrades for pickled agents and their parts."""

import math

import numpy as np

from agents.core.copies.batching import Clones
from agents.core.guards import Guards
from agents.core.rounds.ledger import Ledger
from agents.core.tracking.feedback import feedback_for
from agents.core.tracking.foresight import Foresight
from agents.core.tracking.hypotheses import SuddenChanges
from agents.core.tracking.tries import LeastTries, Tries
from agents.tracker import fallback_for
from hypercube_env.legacy.pickles import State, added, renamed, upgrades
from hypercube_env.runs import Draws
from hypercube_env.wrappers.decoding import Ties

renamed("Agent", _run_shape_="_run_shape", _env_info_="_Agent__home", _predictor_="_predictor")
renamed("Learner", _draws_="_draws")
renamed("TunedLearner", _coins_="_coins")
upgrades("Agent")(lambda state: state.update(_traits_=None))  # its class may have changed since
renamed("Outer", _prototype="_model")
renamed("Unwrapped", _prototype="_model")
renamed("Blend", _prototypes="_models")
renamed("_Seat", prototype="model")
renamed("Tracker", _loss_model="_model")
added("EnvInfo", is_linear=True, is_live=False)
added("Guards", breach=None, base_watch=None, is_inside=False, _takes_logs=False, _blind_rounds=0)
added("Learner", _converts_=False)
added("TunedLearner", _eta_played_=None)
added("PolyExp", _is_comband=False)
added("Blend", _fees=0.0, _own_fee=0.0)
added("Tsallis", rate=1.0)
added("Tracker", _inertia=None)
added("Tries", older=0, older_since=0, newer_since=0, latest=0, longest_wait=0)
added("Policy", _block_size=0, _rows=())
added("PrivateGenerators", seed=0)
added("FrozenPolicy", _normalize=None, _sde_sample_freq=-1)
added("FrozenPlayer", rounds=0)
added("Predictor", clones=None, played=None, ended=(), rewards=(), warned=False)
added("Predictor", saw_the_end=False, saw_zeros=False, reset_takes_a_step=False)


@upgrades("Learner")
def _learner(state: State) -> None:
    """Up to 0.4, a learner itself had the fields of its ledger."""
    if "_guards_" not in state:
        state["_guards_"] = Guards()
    if "_ledger_" not in state:
        state["_ledger_"] = ledger = Ledger(0)
        ledger._decision = state.pop("_decision_", None)
        ledger._action = state.pop("_action_", state.get("_played"))
        ledger._waiting = state.pop("_waiting_", 0)
        ledger._line, ledger._handed_out = state.pop("_queue_", None), state.pop("_open_", None)


@upgrades("OpenDecisions")
def _open_decisions(state: State) -> None:
    """Up to 0.5 it did not know their rounds, so they count as never overdue."""
    if "ids" in state:
        state["rounds"] = dict.fromkeys(state.pop("ids"), math.inf)


@upgrades("PolyExp")
def _polyexp(state: State) -> None:
    """On the cube, release 0.3 drew from the base class's stream, and never began its own."""
    own, base = state.get("_draws"), state.get("_draws_")
    if base and isinstance(own, Draws) and own.block is None and base.block is not None:
        state["_draws"] = base


@upgrades("Predictor")
def _predictor(state: State) -> None:
    """Releases 0.1 and 0.2 kept an object for each row."""
    if seats := state.pop("seats", None):
        state["clones"] = Clones([seat.agent for seat in seats])
        state["played"] = np.array([seat.played for seat in seats])
        state["rounds"] = np.array([seat.rounds for seat in seats])


@upgrades("Policy")
@upgrades("BehindWrappers")
def _wrappers(state: State) -> None:
    """Releases 0.1 and 0.2 kept None where a detached wrapper now has its missing layers."""
    for wrapper in state.get("_wrappers", ()):
        wrapper.env = wrapper.env or {}


@upgrades("TrainedModel")
def _trained_model(state: State) -> None:
    if "_ties" not in state:
        state["_ties"] = Ties(state["game"])


@upgrades("Tracker")
def _tracker(state: State) -> None:
    """Release 0.3 had no fallback, and later ones made it in the first round."""
    if "_fallback" not in state:
        state["_fallback"] = fallback_for(state["game"], state["_loss_model"])


@upgrades("LossModel")
def _loss_model(state: State) -> None:
    """Up to 0.4, the model itself had the fields of its feedback and its tries."""
    if "tries" in state:
        return
    shape = state["counts"].shape
    feedback = feedback_for(state["feedback"], state.pop("usual"), state["edge"])
    if not feedback.shows_items:
        vars(feedback)["exploring"] = state.pop("exploring")
    least = state.pop("least_tries", LeastTries(shape)) if state.pop("k") else None
    tries = Tries(shape, state.pop("blind_share", 0.0), least)
    tries.made, tries.waiting = state.pop("counts"), state.pop("waiting", 0)
    state.update(feedback=feedback, tries=tries, next_round=state["t"] + state.pop("skew", 0))
    state.setdefault("foresight", Foresight(shape))
    state.setdefault("last_bits", None)


@upgrades("ChangingMeans")
def _changing_means(state: State) -> None:
    """Up to 0.4, it had the fields of sudden changes itself."""
    if "sudden" not in state:
        state["sudden"] = sudden = SuddenChanges(state["mean"].shape)
        sudden.weights, sudden.ages = state.pop("groups"), state.pop("ages")
