# The headline plans, run hour by hour on the case's series.


rule replay_weeks:
    """One shard of one plan's weeks."""
    input:
        inputs=study.inputs(),
        plan=lambda wildcards: study.headline_plans()[wildcards.plan],
        series=list(study.series.values()),
    output:
        directory(f"{OUT}/replay/{{plan,recommended|deterministic}}/{{shard,[0-9]+}}"),
    log:
        f"{LOGS}/replay/{{plan}}/{{shard}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes(40 / settings["replay"]["shards"]),
    params:
        settings=plain(
            kinds=list(study.series),
            versions=SOLVER_VERSIONS,
            **section("replay", "year", "shards"),
        ),
    script:
        "../scripts/replay_weeks.py"


rule gather_replay:
    """The year's short hours, lost hydrogen, tanks, cost and CO2."""
    input:
        **study.headline_plans(),
        inputs=study.inputs(),
        recommended_shards=replay_shards("recommended"),
        deterministic_shards=replay_shards("deterministic"),
    output:
        replay=study.table("replay"),
        replay_csv=study.csv("replay"),
        replay_zones=study.table("replay_zones"),
        replay_zones_csv=study.csv("replay_zones"),
        replay_hours=study.table("replay_hours"),
        replay_hours_csv=study.csv("replay_hours"),
    log:
        f"{LOGS}/gather_replay.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(**section("replay", "year")),
    script:
        "../scripts/gather_replay.py"
