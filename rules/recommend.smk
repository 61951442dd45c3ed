# The recommended plan, where it is chosen by its benefit.


rule solve_margin:
    """One candidate, in which each kilogram must clear a margin."""
    input:
        **reads(
            "solve_margin",
            inputs=study.inputs("{variant}"),
            boldest=study.plan(True, None, "{variant}"),
        ),
    output:
        plan=directory(f"{OUT}/plans/{{variant}}/{EMISSIONS[True]}/margin_{{times}}"),
    log:
        f"{LOGS}/solve/{{variant}}/margin_{{times}}.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(1),
    params:
        job=runs("solve_margin", solving()),
    shell:
        RUN


rule draw_candidates:
    """One shard of the draws that choose between the candidates."""
    input:
        **reads(
            "draw_candidates",
            inputs=study.inputs("{variant}"),
            ranges=study.table("joint_inputs"),
            plans=lambda wildcards: list(study.candidates(wildcards.variant).values()),
        ),
    output:
        draws=f"{OUT}/candidates/{{variant}}/{{first}}-{{last}}.parquet",
    log:
        f"{LOGS}/candidates/{{variant}}/{{first}}-{{last}}.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(10, 30),
    params:
        job=runs(
            "draw_candidates",
            lambda wildcards: dict(
                plans=list(study.candidates(wildcards.variant).items()),
                ranges=joint_ranges(),
                seed=settings["seed"],
            ),
        ),
    shell:
        RUN


rule recommend:
    """The candidate that gains most on average, of those that seldom make a loss."""
    input:
        **reads(
            "recommend",
            draws=lambda wildcards: joint_shards(f"candidates/{wildcards.variant}", "samples"),
            plans=lambda wildcards: list(study.candidates(wildcards.variant).values()),
        ),
    output:
        plan=directory(f"{OUT}/plans/{{variant}}/{EMISSIONS[True]}/recommended"),
        choice=directory(f"{OUT}/choices/{{variant}}"),
    log:
        f"{LOGS}/recommend/{{variant}}.log",
    priority: LEADING
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs(
            "recommend",
            lambda wildcards: dict(
                plans=list(study.candidates(wildcards.variant).items()),
                **section("joint", "samples"),
                **section("recommend", "most_chance_of_loss"),
            ),
        ),
    shell:
        RUN


rule list_candidates:
    """Each candidate's gain and chance of a loss, in the draws that chose."""
    input:
        **reads("list_candidates", choice=f"{OUT}/choices/{BASE}"),
    output:
        **tables("recommendation"),
    log:
        f"{LOGS}/list_candidates.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs("list_candidates"),
    shell:
        RUN
