# The deterministic plans, and the sweep over the CO2 cost (Table 1).


rule solve_deterministic:
    """One plan at the case's own values."""
    input:
        inputs=study.inputs("{variant}"),
    output:
        directory(f"{OUT}/plans/{{variant}}/{{emissions}}/deterministic"),
    log:
        f"{LOGS}/solve/{{variant}}/{{emissions}}/deterministic.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(1),
    params:
        settings=lambda wildcards: solving(generation_emissions=charged(wildcards)),
    script:
        "../scripts/solve_deterministic.py"


rule solve_emission_cost:
    """One plan at another urban CO2 cost."""
    input:
        inputs=study.inputs(),
    output:
        directory(f"{OUT}/emission_cost_plans/{{cost}}"),
    log:
        f"{LOGS}/emission_cost/{{cost}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(1),
    params:
        settings=solving(**section("sensitivity", "generation_emissions")),
    script:
        "../scripts/solve_emission_cost.py"


rule emission_cost_sweep:
    """Table 1."""
    input:
        plans=expand(
            rules.solve_emission_cost.output,
            cost=sorted({number(c) for c in settings["emission_costs"]}),
        ),
    output:
        emission_cost_sweep=study.table("emission_cost_sweep"),
        emission_cost_sweep_csv=study.csv("emission_cost_sweep"),
    log:
        f"{LOGS}/emission_cost_sweep.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/emission_cost_sweep.py"
