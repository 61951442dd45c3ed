# How far to trust the plan, and what limits it.


rule stress_test:
    """How often each robust plan's cost passes its objective."""
    input:
        free=study.robust_plans(False),
        charged=study.robust_plans(True),
    output:
        stress_test=study.table("stress_test"),
        stress_test_csv=study.csv("stress_test"),
    log:
        f"{LOGS}/stress_test.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(2),
    params:
        settings=plain(
            stress=section("stress", "samples", "price_correlation", "distribution"),
            seed=settings["seed"],
            **section("robust", "risk"),
        ),
    script:
        "../scripts/stress_test.py"


rule measure_regret:
    """Run each draw's plants and trucks under the true values."""
    input:
        inputs=study.inputs(),
        shards=list(study.shards(study.regret_draws).values()),
        nominal=study.nominal_plan,
        adi=study.table("adi"),
    output:
        regret=study.table("regret"),
        regret_csv=study.csv("regret"),
        regret_draws=study.table("regret_draws"),
        regret_draws_csv=study.csv("regret_draws"),
    log:
        f"{LOGS}/measure_regret.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(8, len(study.parameters) * study.regret_draws),
    params:
        settings=solving(
            shards=list(study.shards(study.regret_draws).items()),
            draws=study.regret_draws,
            **section("sensitivity", "generation_emissions"),
        ),
    script:
        "../scripts/measure_regret.py"


rule find_ranges:
    """The fewest and the most FCVs near each headline plan's cost."""
    input:
        **study.headline_plans(),
        inputs=study.inputs(),
    output:
        vehicle_ranges=study.table("vehicle_ranges"),
        vehicle_ranges_csv=study.csv("vehicle_ranges"),
    log:
        f"{LOGS}/find_ranges.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(4, range_solves()),
    params:
        settings=solving(allowances=section("ranges", "objective", "net_benefit", "money")),
    script:
        "../scripts/find_ranges.py"


rule find_break_even:
    """The CO2 cost at which FCVs first pay."""
    input:
        inputs=study.inputs(),
    output:
        break_even=study.table("break_even"),
        break_even_csv=study.csv("break_even"),
    log:
        f"{LOGS}/find_break_even.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(4, 40),
    params:
        settings=solving(),
    script:
        "../scripts/find_break_even.py"


rule find_parameter_break_even:
    """The value of each listed parameter at which FCVs start, or cease, to pay."""
    input:
        inputs=study.inputs(),
    output:
        parameter_break_even=study.table("parameter_break_even"),
        parameter_break_even_csv=study.csv("parameter_break_even"),
    log:
        f"{LOGS}/find_parameter_break_even.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(10, 60),
    params:
        settings=solving(**section("break_even", "parameters")),
    script:
        "../scripts/find_parameter_break_even.py"


rule find_limits:
    """Prices, the cost of hydrogen, and the limits ranked by their worth."""
    input:
        **study.headline_plans(),
        inputs=study.inputs(),
    output:
        limits=study.table("limits"),
        limits_csv=study.csv("limits"),
        power_prices=study.table("power_prices"),
        power_prices_csv=study.csv("power_prices"),
        hydrogen_costs=study.table("hydrogen_costs"),
        hydrogen_costs_csv=study.csv("hydrogen_costs"),
    log:
        f"{LOGS}/find_limits.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(4, 2 + 2 * settings["binding"]["confirm"]),
    params:
        settings=solving(**section("binding", "confirm")),
    script:
        "../scripts/find_limits.py"
