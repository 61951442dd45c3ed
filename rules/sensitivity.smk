# Monte Carlo draws, the ADI ranking (Table 2) and the worst case.


rule solve_draws:
    """One shard of one parameter's draws."""
    input:
        **reads("solve_draws", inputs=study.inputs(), nominal=study.nominal_plan),
    output:
        draws=f"{OUT}/draws/{{parameter}}/{{first}}-{{last}}.parquet",
    log:
        f"{LOGS}/draws/{{parameter}}/{{first}}-{{last}}.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=shard_minutes,
    params:
        job=runs(
            "solve_draws",
            lambda wildcards: solving(
                parameter=study.parameters[wildcards.parameter],
                seed=settings["seed"],
                **section(
                    "sensitivity",
                    "perturbation",
                    "independent",
                    "generation_emissions",
                    "search_limit",
                ),
            ),
        ),
    shell:
        RUN


rule rank_parameters:
    """Table 2, and how each index settles."""
    input:
        **reads(
            "rank_parameters",
            shards=shards(settings["sensitivity"]["draws"]),
            nominal=study.nominal_plan,
        ),
    output:
        **tables("adi", "adi_convergence"),
    log:
        f"{LOGS}/rank_parameters.log",
    priority: LEADING
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs(
            "rank_parameters",
            dict(
                shards=list(study.shards(settings["sensitivity"]["draws"]).items()),
                draws=settings["sensitivity"]["draws"],
            ),
        ),
    shell:
        RUN


rule find_worst_case:
    """Solve the top parameters at both ends of their ranges."""
    input:
        **reads("find_worst_case", inputs=study.inputs(), adi=study.table("adi")),
    output:
        **tables("worst_case"),
    log:
        f"{LOGS}/find_worst_case.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(4, 2 * len(study.parameters)),
    params:
        job=runs(
            "find_worst_case",
            solving(
                **section("robust", "deviation", "worst_case_parameters"),
                **section("sensitivity", "generation_emissions"),
            ),
        ),
    shell:
        RUN
