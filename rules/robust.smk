# The sweep over the budget of uncertainty (Tables 3 and 4), and the scenarios.


rule solve_robust:
    """One plan in the worst case, protected against a budget of deviations."""
    input:
        **reads(
            "solve_robust", inputs=study.inputs("{variant}"), worst_case=study.table("worst_case")
        ),
    output:
        plan=directory(f"{OUT}/plans/{{variant}}/{{emissions}}/budget_{{budget}}"),
    log:
        f"{LOGS}/solve/{{variant}}/{{emissions}}/budget_{{budget}}.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(1),
    params:
        job=runs(
            "solve_robust",
            lambda wildcards: solving(
                generation_emissions=charged(wildcards), **section("robust", "deviation")
            ),
        ),
    shell:
        RUN


rule robust_sweep:
    """Tables 3 and 4."""
    input:
        **reads(
            "robust_sweep",
            free=[study.plan(False), *study.robust_plans(False)],
            charged=[study.plan(True), *study.robust_plans(True)],
        ),
    output:
        **tables("robust_sweep"),
    log:
        f"{LOGS}/robust_sweep.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs(
            "robust_sweep",
            dict(
                coefficients=study.coefficients(),
                risk=None if study.by_benefit else settings["robust"]["risk"],
            ),
        ),
    shell:
        RUN


rule compare_scenarios:
    """Each scenario's deterministic and recommended plans, side by side."""
    input:
        **reads(
            "compare_scenarios",
            plans=[plan for plans in study.scenario_plans.values() for plan in plans.values()],
        ),
    output:
        **tables("scenarios"),
    log:
        f"{LOGS}/compare_scenarios.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs("compare_scenarios", dict(plans=list(study.scenario_plans.items()))),
    shell:
        RUN
