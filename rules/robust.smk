# The sweep over the budget of uncertainty (Tables 3 and 4), and the scenarios.


rule solve_robust:
    """One plan in the worst case, protected against a budget of deviations."""
    input:
        inputs=study.inputs("{variant}"),
        worst_case=study.table("worst_case"),
    output:
        directory(f"{OUT}/plans/{{variant}}/{{emissions}}/budget_{{budget}}"),
    log:
        f"{LOGS}/solve/{{variant}}/{{emissions}}/budget_{{budget}}.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(1),
    params:
        settings=lambda wildcards: solving(
            generation_emissions=charged(wildcards), **section("robust", "deviation")
        ),
    script:
        "../scripts/solve_robust.py"


rule robust_sweep:
    """Tables 3 and 4."""
    input:
        free=[study.plan(False), *study.robust_plans(False)],
        charged=[study.plan(True), *study.robust_plans(True)],
    output:
        robust_sweep=study.table("robust_sweep"),
        robust_sweep_csv=study.csv("robust_sweep"),
    log:
        f"{LOGS}/robust_sweep.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(coefficients=study.coefficients(), **section("robust", "risk")),
    script:
        "../scripts/robust_sweep.py"


rule compare_scenarios:
    """Each scenario's deterministic and recommended plans, side by side."""
    input:
        plans=[list(plans.values()) for plans in study.scenario_plans.values()],
    output:
        scenarios=study.table("scenarios"),
        scenarios_csv=study.csv("scenarios"),
    log:
        f"{LOGS}/compare_scenarios.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(plans=list(study.scenario_plans.items())),
    script:
        "../scripts/compare_scenarios.py"
