# The deterministic plans, and the sweep over the CO2 cost (Table 1).


rule solve_deterministic:
    """One plan at the case's own values."""
    input:
        **reads("solve_deterministic", inputs=study.inputs("{variant}")),
    output:
        plan=directory(f"{OUT}/plans/{{variant}}/{{emissions}}/deterministic"),
    log:
        f"{LOGS}/solve/{{variant}}/{{emissions}}/deterministic.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(1),
    params:
        job=runs(
            "solve_deterministic",
            lambda wildcards: solving(generation_emissions=charged(wildcards)),
        ),
    shell:
        RUN


rule solve_emission_cost:
    """One plan at another urban CO2 cost."""
    input:
        **reads("solve_emission_cost", inputs=study.inputs()),
    output:
        plan=directory(f"{OUT}/emission_cost_plans/{{cost}}"),
    log:
        f"{LOGS}/emission_cost/{{cost}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(1),
    params:
        job=runs("solve_emission_cost", solving(**section("sensitivity", "generation_emissions"))),
    shell:
        RUN


rule emission_cost_sweep:
    """Table 1."""
    input:
        **reads(
            "emission_cost_sweep",
            plans=expand(
                rules.solve_emission_cost.output.plan,
                cost=sorted({number(c) for c in settings["emission_costs"]}),
            ),
        ),
    output:
        **tables("emission_cost_sweep"),
    log:
        f"{LOGS}/emission_cost_sweep.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs("emission_cost_sweep"),
    shell:
        RUN
