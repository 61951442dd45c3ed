# Check the case, and expand it to yearly inputs.


rule check_case:
    """Report all of a case's faults at once, before anything is solved."""
    input:
        **reads("check_case", case=lambda wildcards: study.case_files(wildcards.variant)),
    output:
        check=study.check("{variant}"),
    log:
        f"{LOGS}/check/{{variant}}.log",
    priority: LEADING
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs(
            "check_case",
            lambda wildcards: dict(
                case=study.sources[wildcards.variant], unread=study.unread_files(wildcards.variant)
            ),
        ),
    shell:
        RUN


rule prepare_inputs:
    """Demand, capacities, prices, the fleet, Cf, Chpp, LF and salvage for every year."""
    input:
        **reads(
            "prepare_inputs",
            checked=study.check("{variant}"),
            case=lambda wildcards: study.case_files(wildcards.variant),
            series=lambda wildcards: list(study.planned_series(wildcards.variant).values()),
        ),
    output:
        inputs=directory(study.inputs("{variant}")),
    log:
        f"{LOGS}/prepare/{{variant}}.log",
    priority: LEADING
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs(
            "prepare_inputs",
            lambda wildcards: dict(
                case=study.sources[wildcards.variant],
                series=study.planned_series(wildcards.variant),
            ),
        ),
    shell:
        RUN


rule import_ieso:
    """Turn the IESO's hourly reports into the case's demand and prices."""
    input:
        **reads("import_ieso", reports=study.ieso_reports),
    output:
        **study.imported,
        findings=f"{OUT}/ieso/findings.parquet",
        findings_csv=f"{OUT}/ieso/findings.csv",
    log:
        f"{LOGS}/import_ieso.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs("import_ieso", settings["ieso"]),
    shell:
        RUN


# A scenario has its own import, as its periods, zones and years may give other means.
for index, variant in enumerate(study.sources):
    if files := study.hourly_files(variant):
        name = f"import_hourly_{index}" if index else "import_hourly"

        rule:
            name:
                name
            input:
                **reads(name, **files, case=study.files_of(study.unimported(variant))),
            output:
                **study.hourly_tables(variant),
                **{f"{kind}_series": study.series(variant)[kind] for kind in files},
                findings=f"{study.hourly_folder(variant)}/findings.parquet",
                findings_csv=f"{study.hourly_folder(variant)}/findings.csv",
            log:
                f"{LOGS}/{name}.log",
            localrule: True
            conda:
                ENVIRONMENT
            params:
                job=runs(
                    name,
                    dict(case=study.unimported(variant), **settings["hourly"]),
                    script="import_hourly",
                ),
            shell:
                RUN
