# The headline plans, run hour by hour on the case's series.


rule replay_weeks:
    """One shard of one plan's weeks."""
    input:
        **reads(
            "replay_weeks",
            inputs=study.inputs(),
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
        job=runs(
            "replay_weeks",
            dict(
                kinds=list(study.series()),
                **section("replay", "year", "shards"),
            ),
        ),
    shell:
        RUN


rule gather_replay:
    """The year's short hours, lost hydrogen, tanks, cost and CO2."""
    input:
        **reads(
            "gather_replay",
            **study.headline_plans(),
            inputs=study.inputs(),
            recommended_shards=replay_shards("recommended"),
            deterministic_shards=replay_shards("deterministic"),
        ),
    output:
        **tables("replay", "replay_zones", "replay_hours"),
    log:
        f"{LOGS}/gather_replay.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs("gather_replay", section("replay", "year")),
    shell:
        RUN
