# The headline plans, run hour by hour on the case's series.


rule replay_weeks:
    """One shard of one plan's weeks."""
    input:
        **reads(
            "replay_weeks",
            inputs=study.inputs(),
            run_anyway=replayed_anyway,
            plan=lambda wildcards: study.headline_plans()[wildcards.plan],
            series=list(study.series().values()),
        ),
    output:
        weeks=directory(f"{OUT}/replay/{{plan}}/{{shard}}"),
    log:
        f"{LOGS}/replay/{{plan}}/{{shard}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(40 / settings["replay"]["shards"]),
    params:
        job=runs("replay_weeks", dict(series=study.series(), **section("replay", "year", "shards"))),
    shell:
        RUN


rule replay_years:
    """One shard of one plan's years, each run at least cost on all its hours."""
    input:
        **reads(
            "replay_years",
            inputs=study.inputs(),
            run_anyway=replayed_anyway,
            plan=lambda wildcards: study.headline_plans()[wildcards.plan],
            series=list(study.series().values()),
        ),
    output:
        years=directory(f"{OUT}/replay/years/{{plan}}/{{shard}}"),
    log:
        f"{LOGS}/replay/years/{{plan}}/{{shard}}.log",
    priority: LEADING
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: requests.memory_mb(study.hours_size, attempt),
        runtime=minutes(4 * study.outlines[BASE].years / settings["replay"]["shards"]),
    params:
        job=runs("replay_years", dict(series=study.series(), **section("replay", "shards"))),
    shell:
        RUN


rule gather_replay:
    """The net benefit on the hours, and one year's short hours, lost hydrogen, cost and CO2."""
    input:
        **reads(
            "gather_replay",
            **study.headline_plans(),
            inputs=study.inputs(),
            recommended_shards=replay_shards("recommended"),
            deterministic_shards=replay_shards("deterministic"),
        ),
    output:
        **tables("replay", "replay_zones", "replay_hours", "replay_years"),
    log:
        f"{LOGS}/gather_replay.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs("gather_replay", section("replay", "year")),
    shell:
        RUN
