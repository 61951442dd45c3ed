# Whether each swept plan pays when everything is uncertain at once.


rule list_joint_inputs:
    """The inputs that are drawn together, with their ranges."""
    input:
        inputs=study.inputs(),
    output:
        joint_inputs=study.table("joint_inputs"),
        joint_inputs_csv=study.csv("joint_inputs"),
    log:
        f"{LOGS}/list_joint_inputs.log",
    priority: LEADING
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(**section("joint", "parameters", "inputs", "spread", "price_correlation")),
    script:
        "../scripts/list_joint_inputs.py"


rule solve_joint_draws:
    """One shard of draws: of every swept plan for its risk, or of one for the Sobol indices."""
    input:
        inputs=study.inputs(),
        ranges=study.table("joint_inputs"),
        plans=lambda wildcards: list(joint_plans(wildcards).values()),
    output:
        f"{OUT}/joint/{{purpose,risk|sobol}}/{{first}}-{{last}}.parquet",
    log:
        f"{LOGS}/joint/{{purpose}}/{{first}}-{{last}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(10, 30),
    params:
        settings=lambda wildcards: plain(
            plans=list(joint_plans(wildcards).items()),
            seed=settings["seed"],
            versions=SOLVER_VERSIONS | versions(["scipy"]),
            **section("joint", "price_correlation"),
        ),
    script:
        "../scripts/solve_joint_draws.py"


rule gather_joint_draws:
    """Each plan's chance of a loss, and the Sobol indices."""
    input:
        risk=joint_shards("risk", "samples"),
        sobol=joint_shards("sobol", "sobol_samples"),
        ranges=study.table("joint_inputs"),
        plans=list(SWEPT.values()),
    output:
        programme_risk=study.table("programme_risk"),
        programme_risk_csv=study.csv("programme_risk"),
        joint_sensitivity=study.table("joint_sensitivity"),
        joint_sensitivity_csv=study.csv("joint_sensitivity"),
    log:
        f"{LOGS}/gather_joint_draws.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(
            plans=list(SWEPT.items()),
            charged=list(study.swept_plans(True)),
            seed=settings["seed"],
            **section("joint", "samples", "sobol_samples"),
        ),
    script:
        "../scripts/gather_joint_draws.py"
