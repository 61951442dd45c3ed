# Monte Carlo draws, the ADI ranking (Table 2) and the worst case.


rule solve_draws:
    """One shard of one parameter's draws."""
    input:
        inputs=study.inputs(),
        nominal=study.nominal_plan,
    output:
        f"{OUT}/draws/{{parameter}}/{{first}}-{{last}}.parquet",
    log:
        f"{LOGS}/draws/{{parameter}}/{{first}}-{{last}}.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=shard_minutes,
    params:
        settings=lambda wildcards: solving(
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
    script:
        "../scripts/solve_draws.py"


rule rank_parameters:
    """Table 2, and how each index settles."""
    input:
        shards=list(study.shards(settings["sensitivity"]["draws"]).values()),
        nominal=study.nominal_plan,
    output:
        adi=study.table("adi"),
        adi_csv=study.csv("adi"),
        adi_convergence=study.table("adi_convergence"),
        adi_convergence_csv=study.csv("adi_convergence"),
    log:
        f"{LOGS}/rank_parameters.log",
    priority: LEADING
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(
            shards=list(study.shards(settings["sensitivity"]["draws"]).items()),
            draws=settings["sensitivity"]["draws"],
        ),
    script:
        "../scripts/rank_parameters.py"


rule find_worst_case:
    """Solve the top parameters at both ends of their ranges."""
    input:
        inputs=study.inputs(),
        adi=study.table("adi"),
    output:
        worst_case=study.table("worst_case"),
        worst_case_csv=study.csv("worst_case"),
    log:
        f"{LOGS}/find_worst_case.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(4, 2 * len(study.parameters)),
    params:
        settings=solving(
            **section("robust", "deviation", "worst_case_parameters"),
            **section("sensitivity", "generation_emissions"),
        ),
    script:
        "../scripts/find_worst_case.py"
