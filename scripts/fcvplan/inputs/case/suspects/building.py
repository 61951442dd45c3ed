"""Projects and batteries that a plan would not treat as their author may expect."""

from fcvplan.inputs.case.suspects.review import Review

LEAST_COST_MWH = 200  # a MW of any plant costs far more than this much power


def review_building(review: Review) -> None:
    projects, batteries = review.used["projects"], review.used["batteries"]
    if projects.empty and batteries.empty:
        return
    generators = projects[projects.kind == "generator"]
    if not review.parameters.steps_per_year:
        review.warn_of(
            "projects",
            generators,
            "name",
            "the plan is made on period means, where '{name}' never drops below its mean. That "
            "overvalues wind and sun, often by far. Add hourly series, and set steps_per_year.",
        )
        offered = projects[projects.kind == "battery"]
        review.warn_of(
            "batteries",
            batteries[(batteries.power_mw > 0) | batteries.battery.isin(offered.name)],
            "battery",
            "a battery needs steps, so a plan on period means neither runs nor builds '{battery}'. "
            "Add hourly series, and set steps_per_year.",
        )
    units = review.used["generation"]
    is_project = (units.zone + "/" + units.technology).isin(generators.zone + "/" + generators.name)
    review.warn_of(
        "generation",
        units[units.available_share.isna() & is_project],
        "available_share",
        "it is empty, so the project '{technology}' adds nothing while this row holds. Fill it in.",
    )
    _costs(review)


def _costs(review: Review) -> None:
    projects = review.used["projects"]
    review.warn_of(
        "projects",
        projects[projects.cost_per_mw == 0],
        "cost_per_mw",
        "'{name}' costs nothing, so a plan may build any amount of it. Give its cost.",
    )
    costs = review.used["generation"].cost_per_mwh
    usual = costs[costs > 0].median()
    plants = projects[
        projects.kind.isin(["generator", "battery"])
        & (projects.cost_per_mw > 0)
        & (projects.life_years > 1)
    ]
    review.warn_of(
        "projects",
        plants[plants.cost_per_mw < LEAST_COST_MWH * usual],
        "cost_per_mw",
        "{cost_per_mw:,g} is very little for a MW of '{name}'. Give the price of a MW, and not of "
        "a kW or of one year.",
    )
