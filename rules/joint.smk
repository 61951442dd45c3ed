# Whether each swept plan pays when everything is uncertain at once.


rule list_joint_inputs:
    """The inputs that are drawn together, with their ranges."""
    input:
        **reads("list_joint_inputs", inputs=study.inputs()),
    output:
        **tables("joint_inputs"),
    log:
        f"{LOGS}/list_joint_inputs.log",
    priority: LEADING
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs("list_joint_inputs", joint_ranges()),
    shell:
        RUN


rule solve_joint_draws:
    """One shard of draws: of every swept plan for its risk, or of one for the Sobol indices."""
    input:
        **reads(
            "solve_joint_draws",
            inputs=study.inputs(),
            ranges=study.table("joint_inputs"),
            plans=lambda wildcards: list(joint_plans(wildcards).values()),
        ),
    output:
        draws=f"{OUT}/joint/{{purpose}}/{{first}}-{{last}}.parquet",
    log:
        f"{LOGS}/joint/{{purpose}}/{{first}}-{{last}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(10, 30),
    params:
        job=runs(
            "solve_joint_draws",
            lambda wildcards: dict(
                plans=list(joint_plans(wildcards).items()),
                seed=settings["seed"],
                **section("joint", "price_correlation"),
            ),
        ),
    shell:
        RUN


rule gather_joint_draws:
    """Each plan's chance of a loss, and the Sobol indices."""
    input:
        **reads(
            "gather_joint_draws",
            risk=joint_shards("joint/risk", "samples"),
            sobol=joint_shards("joint/sobol", "sobol_samples"),
            ranges=study.table("joint_inputs"),
            plans=list(SWEPT.values()),
        ),
    output:
        **tables("programme_risk", "joint_sensitivity"),
    log:
        f"{LOGS}/gather_joint_draws.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs(
            "gather_joint_draws",
            dict(
                plans=list(SWEPT.items()),
                charged=list(study.swept_plans(True)),
                seed=settings["seed"],
                **section("joint", "samples", "sobol_samples"),
            ),
        ),
    shell:
        RUN
