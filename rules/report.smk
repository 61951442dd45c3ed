# The hydrogen price, the comparison with the paper, the figures and the report.


rule price_hydrogen:
    """The economics of section 5.1."""
    input:
        economics=lambda wildcards: study.side_table("economics"),
        case=lambda wildcards: study.case_files(),
        checked=expand(rules.check_case.output, variant=BASE),
    output:
        economics=study.table("economics"),
        economics_csv=study.csv("economics"),
    log:
        f"{LOGS}/price_hydrogen.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(**study.sources[BASE]),
    script:
        "../scripts/price_hydrogen.py"


rule compare_with_paper:
    """The published figure, ours and the difference, for every cell."""
    input:
        published=lambda wildcards: study.side_table("published"),
        tables=[study.table(name) for name in study.compared_tables],
    output:
        comparison=study.table("comparison"),
        comparison_csv=study.csv("comparison"),
        scorecard=study.table("scorecard"),
        scorecard_csv=study.csv("scorecard"),
    log:
        f"{LOGS}/compare_with_paper.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(path=settings["case"]),
    script:
        "../scripts/compare_with_paper.py"


rule record:
    """The resolved config, the inputs' checksums and the packages' versions."""
    input:
        files=lambda wildcards: study.input_files,
    output:
        config=f"{OUT}/config.yaml",
        record=f"{OUT}/record.json",
    log:
        f"{LOGS}/record.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(
            config=yaml.safe_dump(settings, allow_unicode=True, sort_keys=False),
            versions=versions(),
        ),
    script:
        "../scripts/record.py"


rule workbook:
    """The tables in one spreadsheet, in which a name such as 01 stays text."""
    input:
        tables=[study.table(name) for name in study.tables if name != "replay_hours"],
    output:
        f"{OUT}/tables.xlsx",
    log:
        f"{LOGS}/workbook.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/workbook.py"


for stage in FIGURES:
    if needs := figures_of(stage, study.tables):
        plans = study.headline_plans() if None in needs.values() else {}

        rule:
            name:
                f"plot_{stage}"
            input:
                inputs=study.inputs(),
                tables=sorted({study.table(name) for name in needs.values() if name}),
                plans=list(plans.values()),
            output:
                svg=figures(stage),
                png=[
                    report(f"{OUT}/figures/{name}.png", category=stage.capitalize())
                    for name in needs
                ],
            log:
                f"{LOGS}/plot_{stage}.log",
            localrule: True
            conda:
                ENVIRONMENT
            resources:
                mem_mb=1000,
                runtime=10,
            params:
                settings=plain(
                    plans=plans,
                    ranked_charged=settings["sensitivity"]["generation_emissions"],
                    risk=settings["robust"]["risk"] if stage == "trust" else None,
                ),
            script:
                "../scripts/plot.py"


rule report:
    """The answer and everything behind it, in one HTML file."""
    input:
        rules.workbook.output,
        **study.headline_plans(),
        inputs=study.inputs(),
        tables=[study.table(name) for name in study.tables],
        figures=figures(*FIGURES),
        checked=expand(rules.check_case.output, variant=BASE),
        config=rules.record.output.config,
        record=rules.record.output.record,
    output:
        page=report(f"{OUT}/report.html", category="Report"),
        answer=f"{OUT}/answer.txt",
    log:
        f"{LOGS}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plain(case=study.sources[BASE], plans=study.headline_plans()),
    script:
        "../scripts/report.py"
