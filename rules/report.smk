# The hydrogen price, the comparison with the paper, the figures and the report.


rule price_hydrogen:
    """The economics of section 5.1."""
    input:
        **reads(
            "price_hydrogen",
            economics=study.side_table("economics"),
            case=study.case_files(),
            checked=study.check(),
        ),
    output:
        **tables("economics"),
    log:
        f"{LOGS}/price_hydrogen.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs("price_hydrogen", study.sources[BASE]),
    shell:
        RUN


rule compare_with_paper:
    """The published figure, ours and the difference, for every cell."""
    input:
        **reads(
            "compare_with_paper",
            published=study.side_table("published"),
            tables=study.among("emission_cost_sweep", "adi", "robust_sweep", "economics"),
        ),
    output:
        **tables("comparison", "scorecard"),
    log:
        f"{LOGS}/compare_with_paper.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs("compare_with_paper", dict(path=settings["case"])),
    shell:
        RUN


rule record:
    """The resolved config, the inputs' checksums and the packages' versions."""
    input:
        **reads("record", files=study.input_files),
    output:
        config=f"{OUT}/config.yaml",
        record=f"{OUT}/record.json",
    log:
        f"{LOGS}/record.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs(
            "record",
            dict(
                config=yaml.safe_dump(settings, allow_unicode=True, sort_keys=False),
                planned_with=versions(),
            ),
        ),
    shell:
        RUN


rule workbook:
    """The tables in one spreadsheet, in which a name such as 01 stays text."""
    input:
        **reads(
            "workbook",
            tables=[study.table(name) for name in study.tables if name != "replay_hours"],
        ),
    output:
        workbook=f"{OUT}/tables.xlsx",
    log:
        f"{LOGS}/workbook.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs("workbook"),
    shell:
        RUN


for stage in FIGURES:
    if needs := figures_of(stage, study.tables):
        plans = study.headline_plans() if stage in OF_PLANS else {}

        rule:
            name:
                f"plot_{stage}"
            input:
                **reads(
                    f"plot_{stage}",
                    inputs=study.inputs(),
                    tables=sorted({study.table(name) for name in needs.values() if name}),
                    plans=list(plans.values()),
                ),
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
            params:
                job=runs(
                    f"plot_{stage}",
                    dict(
                        plans=plans,
                        ranked_charged=settings["sensitivity"]["generation_emissions"],
                        risk=settings["robust"]["risk"] if stage == "trust" else None,
                    ),
                    script="plot",
                ),
            shell:
                RUN


rule report:
    """The answer and everything behind it, in one HTML file."""
    input:
        **reads(
            "report",
            workbook=rules.workbook.output.workbook,
            case=study.case_files(),
            side_tables=study.side_tables,
            inputs=[study.inputs(variant) for variant in study.sources],
            plans=[plan for own in study.scenario_plans.values() for plan in own.values()],
            tables=[study.table(name) for name in study.tables],
            figures=figures(*FIGURES),
            checked=study.check(),
            config=rules.record.output.config,
            record=rules.record.output.record,
        ),
    output:
        page=report(f"{OUT}/report.html", category="Report"),
        answer=f"{OUT}/answer.txt",
    log:
        f"{LOGS}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=runs(
            "report",
            dict(
                case=study.sources[BASE],
                scenarios=[
                    (name, study.inputs(variant), study.headline_plans(variant))
                    for name, variant in study.scenarios.items()
                ],
            ),
        ),
    shell:
        RUN
