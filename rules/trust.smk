# How far to trust the plan, and what limits it.


rule stress_test:
    """How often each robust plan's cost passes its objective."""
    input:
        **reads("stress_test", free=study.robust_plans(False), charged=study.robust_plans(True)),
    output:
        **tables("stress_test"),
    log:
        f"{LOGS}/stress_test.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(2),
    params:
        job=runs(
            "stress_test",
            dict(
                stress=section("stress", "samples", "price_correlation", "distribution"),
                seed=settings["seed"],
                **section("robust", "risk"),
            ),
        ),
    shell:
        RUN


rule measure_regret:
    """Run each draw's plants and trucks under the true values."""
    input:
        **reads(
            "measure_regret",
            inputs=study.inputs(),
            shards=shards(study.regret_draws),
            nominal=study.nominal_plan,
            adi=study.table("adi"),
        ),
    output:
        **tables("regret", "regret_draws"),
    log:
        f"{LOGS}/measure_regret.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(8, len(study.parameters) * study.regret_draws),
    params:
        job=runs(
            "measure_regret",
            solving(
                shards=list(study.shards(study.regret_draws).items()),
                draws=study.regret_draws,
                **section("sensitivity", "generation_emissions"),
            ),
        ),
    shell:
        RUN


rule find_ranges:
    """The fewest and the most FCVs near each headline plan's cost."""
    input:
        **reads("find_ranges", **study.headline_plans(), inputs=study.inputs()),
    output:
        **tables("vehicle_ranges"),
    log:
        f"{LOGS}/find_ranges.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(4, range_solves()),
    params:
        job=runs(
            "find_ranges",
            solving(allowances=section("ranges", "objective", "net_benefit", "money")),
        ),
    shell:
        RUN


rule find_break_even:
    """The CO2 cost at which FCVs first pay."""
    input:
        **reads("find_break_even", inputs=study.inputs()),
    output:
        **tables("break_even"),
    log:
        f"{LOGS}/find_break_even.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(4, 40),
    params:
        job=runs("find_break_even", solving()),
    shell:
        RUN


rule find_parameter_break_even:
    """The value of each listed parameter at which FCVs start, or cease, to pay."""
    input:
        **reads("find_parameter_break_even", inputs=study.inputs()),
    output:
        **tables("parameter_break_even"),
    log:
        f"{LOGS}/find_parameter_break_even.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(10, 60),
    params:
        job=runs(
            "find_parameter_break_even",
            solving(**section("break_even", "parameters", "precision")),
        ),
    shell:
        RUN


rule find_limits:
    """Prices, the cost of hydrogen, and the limits ranked by their worth."""
    input:
        **reads("find_limits", **study.headline_plans(), inputs=study.inputs()),
    output:
        **tables("limits", "power_prices", "hydrogen_costs"),
    log:
        f"{LOGS}/find_limits.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(4, 2 + 2 * settings["binding"]["confirm"]),
    params:
        job=runs("find_limits", solving(**section("binding", "confirm"))),
    shell:
        RUN


rule compare_drivetrains:
    """What a kilometre costs on each drivetrain, and what FCVs would need to win."""
    input:
        **reads("compare_drivetrains", inputs=study.inputs(), plan=study.plan(True)),
    output:
        **tables("contest"),
    log:
        f"{LOGS}/compare_drivetrains.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(2),
    params:
        job=runs("compare_drivetrains", solving()),
    shell:
        RUN
