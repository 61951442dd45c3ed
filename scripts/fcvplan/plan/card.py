"""What a plan, or a replay, says of itself when it is printed."""

from fcvplan.display import Card, figure
from fcvplan.plan.compare import key_figures
from fcvplan.plan.folder import is_replay
from fcvplan.plan.plan import Plan

_BRIEF = {"vehicles", "battery_fleet", "plant_mw", "net_benefit", "net_benefit_on_hours"}
_BRIEF |= {"budget", "cost_per_kg", "total_net_co2_t"}


def card(plan: Plan, brief: bool) -> Card:
    if is_replay(plan.summary):
        return _of_replay(plan.summary)
    said = plan.headline
    shown = [f for f in key_figures(plan) if f.is_shown and f.key != "last_year"]
    rows = {f.heading: figure(f.value) for f in shown if f.key in _BRIEF or not brief}
    if said.why_no_fcvs and not brief:
        rows["Why no FCVs"] = said.why_no_fcvs
    return Card(f"Plan to {said.last_year}, status {said.status}", rows, said.warnings)


def _of_replay(said: dict) -> Card:
    money = said["currency"]
    headings = {
        "net_benefit": f"Net benefit as planned ({money})",
        "net_benefit_on_hours": f"Net benefit on all the hours ({money})",
        "vehicles": f"FCVs in {said['year']}",
        "vehicles_fuelled": "FCVs fuelled at the planned loads",
        "hours_short": "Hours in which only electrolysers go short",
        "hours_grid_short": "Hours in which the grid is short anyway",
    }
    rows = {heading: figure(said[key]) for key, heading in headings.items() if key in said}
    return Card("Replay of a plan, hour by hour", rows, said.get("warnings", ()))
