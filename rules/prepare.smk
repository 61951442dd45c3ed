# Check the case, and expand it to yearly inputs.


rule check_case:
    """Report all of a case's faults at once, before anything is solved."""
    input:
        case=lambda wildcards: study.case_files(wildcards.variant),
    output:
        f"{OUT}/checks/{{variant}}.json",
    log:
        f"{LOGS}/check/{{variant}}.log",
    priority: LEADING
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=lambda wildcards: plain(**study.sources[wildcards.variant]),
        unread=lambda wildcards: study.unread_files(wildcards.variant),
    script:
        "../scripts/check_case.py"


rule prepare_inputs:
    """Demand, capacities, prices, the fleet, Cf, Chpp, LF and salvage for every year."""
    input:
        checked=rules.check_case.output,
        case=lambda wildcards: study.case_files(wildcards.variant),
    output:
        directory(study.inputs("{variant}")),
    log:
        f"{LOGS}/prepare/{{variant}}.log",
    priority: LEADING
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=lambda wildcards: plain(**study.sources[wildcards.variant]),
    script:
        "../scripts/prepare_inputs.py"


rule import_ieso:
    """Turn the IESO's hourly reports into the case's demand and prices."""
    input:
        reports=lambda wildcards: study.ieso_reports,
    output:
        **study.imported,
        findings=f"{OUT}/ieso/findings.parquet",
    log:
        f"{LOGS}/import_ieso.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(**settings["ieso"]),
    script:
        "../scripts/import_ieso.py"


rule import_hourly:
    """Average hourly series into the case's tables, and keep them for the replay."""
    input:
        **study.hourly_files,
        case=lambda wildcards: study.hourly_case_files,
    output:
        **study.hourly_tables,
        **{f"{kind}_series": study.series[kind] for kind in study.hourly_files},
        findings=f"{OUT}/hourly/findings.parquet",
    log:
        f"{LOGS}/import_hourly.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=plain(case=study.hourly_case, **settings["hourly"]),
    script:
        "../scripts/import_hourly.py"
