"""Upgrades for pickled environments, adversaries and decision sets."""

from hypercube_env.legacy.pickles import State, added, renamed, upgrades
from hypercube_env.wrappers.decoding import Ties

renamed("PerRun", _run_shape_="_run_shape", _rngs_="_PerRun__rngs", _streams_="_PerRun__draws")
renamed("Adversary", _name_="_known_as")
renamed("Generated", shared_noise="shared_luck")
added("Referee", frictions=None)
added("Feed", expects=False, expected=None, losses=None, best=None)
added("Recording", totals=())
added("PolicyAdversary", _takes_rows=False)
added("Graph", items=None)
added("Summary", actions=None)
added("LossTable", times=None, blanks=None)
added("Replay", _warned_of_blanks=False, _scale_is_given=False)


@upgrades("Referee")
def _referee(state: State) -> None:
    """Up to 0.5, the referee added up what was paid. Its feed may still be empty here."""
    if "paid" in state:
        state["feed"].paid = state.pop("paid")


@upgrades("Replay")
def _replay(state: State) -> None:
    state.setdefault("warnings", [])


@upgrades("Paths")
def _paths(state: State) -> None:
    """Release 0.4 kept no names of nodes, so the edges go by their numbers."""
    if "edges" not in state:
        graph = state["_graph"]
        edges = zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)
        state.update(edges=list(edges), _directed=True)


@upgrades("ContinuousActions")
def _continuous_actions(state: State) -> None:
    if "_ties" not in state:
        state["_ties"] = Ties(state["_game"])
